// What a reader can select: an activity, an arc, a detour, a row of the times or a variant.
//
// Each has a key such as "arc-3", and gives {title, lines, marks} and, if it stands for some cases,
// {cases, selection}: their number, and the options with which `erel cases` lists them.

// Hidden activities on the way of fewer of the steps do not change what a step means.
const WORTH_TELLING = 0.1;

/** The finding with this key, or undefined if the shown model has none. */
function findingOf(key, shown) {
  const [kind, number] = key?.split("-") ?? [];
  const { labels, arcs, detours, time, paths } = shown.detail;
  const kinds = new Map([
    ["node", [labels, nodeFinding]],
    ["arc", [arcs, arcFinding]],
    ["detour", [detours?.listed, detourFinding]],
    ["time", [time?.rows, timeFinding]],
    ["variant", [paths?.listed, variantFinding]],
  ]);
  const [known, describe] = kinds.get(kind) ?? [];
  const index = Number(number);
  return known?.[index] === undefined ? undefined : describe(index, shown);
}

const nodeName = ({ labels }, node) => labels[node] ?? (node ? "End" : "Start");
// What comes after the end of a block comes after the block.
const sourceName = (detail, node) => nodeName(detail, detail.blocks.find(([, join]) => join === node)?.[0] ?? node);
// After the drawn arcs, the findings have one for each block, which stands for a whole visit.
const arcName = (detail, arc) =>
  detail.ends[arc]
    ? `${sourceName(detail, detail.ends[arc][0])} → ${nodeName(detail, detail.ends[arc][1])}`
    : `Within ${detail.labels[detail.blocks[arc - detail.ends.length][0]]}`;
const times = (count) => (count === 1 ? "once" : `${whole(count)} times`);
const ofAllCases = (cases) => `${counted(cases, "case")} (${percent(cases / report.allTraces)})`;
const arcsFrom = ({ ends }, node) => [...ends.keys()].filter((arc) => ends[arc][0] === node);

/** The hidden activity that an arc's or a detour's steps pass, if enough of them do. */
function viaPhrase({ via, steps }) {
  if (!via || via.steps <= WORTH_TELLING * steps) return "";
  const [name, passing] = via.names[0];
  const how = passing === steps ? "" : 2 * passing > steps ? "mostly " : "some ";
  return `, ${how}via ${name}`;
}

function viaSentence({ via, steps }) {
  if (!via) return "";
  const names = via.names.map(([name, passing]) => `${name} (${whole(passing)})`).join(", ");
  const direct = via.steps === steps ? "It never happens directly" : `It happens directly ${times(steps - via.steps)}`;
  return `${direct}. Hidden activities come between ${times(via.steps)}: ${names}${via.more ? ` and ${whole(via.more)} more` : ""}.`;
}

function arcFinding(arc, { model, detail }) {
  if (!detail.ends[arc]) return visitFinding(arc, detail);
  const { cases, steps } = detail.arcs[arc];
  const [source, target] = detail.ends[arc];
  const counting = model.onMap === null && model.coverage < 1 ? ", whether or not they fit the map" : "";
  return {
    title: arcName(detail, arc),
    lines: [
      `Taken ${times(steps)}, by ${ofAllCases(cases)}${counting}.`,
      ...timesOn(detail, arc),
      viaSentence(detail.arcs[arc]),
    ],
    marks: { arcs: [arc], nodes: [source, target] },
    cases,
    selection: ["--arc", detail.names[source], detail.names[target]],
  };
}

/** The finding for the arc that stands for a whole visit to a block. */
function visitFinding(arc, detail) {
  const { labels, ends, arcs, blocks, branches, names, time } = detail;
  const [fork, join] = blocks[arc - ends.length];
  const inner = branches[arc - ends.length].flat();
  const nodes = [...labels.keys()].filter((node) => node === fork || node === join || inner.includes(labels[node]));
  const { cases, steps } = arcs[arc];
  return {
    title: arcName(detail, arc),
    lines: [`${counted(steps, "visit")}, by ${ofAllCases(cases)}.`, ...(time?.working ? timesOn(detail, arc) : []), ...visitTimes(detail, fork)],
    marks: { arcs: [...ends.keys()].filter((each) => ends[each].every((node) => nodes.includes(node))), nodes },
    cases,
    selection: ["--arc", names[fork], names[fork]],
  };
}

function timesOn({ time }, arc) {
  const line = (kind, each) => each && `${kind}: median ${each.median}, mean ${each.mean}, over ${counted(each.steps, "step")}.`;
  return [line("Waiting", time?.waits[arc]), line("Work", time?.work[arc])];
}

/** How long a visit takes to the block with this fork or join, and which branch ends last. */
function visitTimes({ blocks, branches, time }, node) {
  const block = blocks.findIndex((gates) => gates.includes(node));
  const visit = time?.visits[block];
  if (!visit) return [];
  const row = (words, share) => element("p", "next", element("span", "", words), element("b", "", percent(share)));
  const together = 1 - sum(visit.last);
  return [
    `A visit takes median ${visit.median}, mean ${visit.mean}.`,
    element("h3", "", "Which branch ends last"),
    ...visit.last.map((share, branch) => row(someOf(branches[block][branch], 4), share)),
    together > 1e-9 && row("Several at once", together),
  ];
}

function detourWords(detail, detour) {
  const { node, to, cases } = detour;
  const many = counted(cases, "case");
  const endsBranch = detail.blocks.some(([, join]) => detail.labels[join] === to);
  if (detail.blocks.some(([fork]) => fork === node))
    return `In ${detail.labels[node]}, ${many} ${endsBranch ? "left out a branch that is not drawn as optional" : `began a branch with ${to}`}`;
  const did = to === null ? "ended" : endsBranch ? "ended the branch" : `went to ${to}`;
  return `${node ? `After ${sourceName(detail, node)}` : "From the start"}, ${many} ${did}${viaPhrase(detour)}`;
}

/** What ties a detour to its node's share off map. */
function detourShare({ model, detail }, { node, steps }) {
  if (model.onMap === null) return "";
  const visits = detail.detours.visits[node];
  return `${whole(steps)} of ${counted(visits, node ? "visit" : "case")}: ${percent(steps / visits)}`;
}

function detourFinding(index, shown) {
  const { model, detail } = shown;
  const detour = detail.detours.listed[index];
  const { node, to, cases, steps } = detour;
  const goals = nodesOf(detail, to);
  const part = percent(steps / detail.detours.visits[node]);
  return {
    title: detourWords(detail, detour),
    lines: [
      model.onMap === null
        ? `This is the first step on no arc for ${ofAllCases(cases)}.`
        : `No arc carries this step. It is taken ${times(steps)}, which is ${part} of all that go on from here.`,
      !goals.length && `${to} is not on this map.`,
      viaSentence(detour),
    ],
    marks: {
      nodes: [node, ...goals],
      exits: [node],
      jumps: goals.length === 1 ? [[node, goals[0]]] : [],
      flags: [[node, `${counted(cases, "case")} ${to === null ? "ended" : `to ${shortened(to)}`}`]],
    },
    cases,
    selection: ["--detour", detail.names[node], to ?? "(end)"],
  };
}

const TIME_KINDS = { wait: "Waiting", work: "Work", undrawn: "Waiting, on no arc" };

function timeName(detail, { arc, names }) {
  if (!names) return arcName(detail, arc);
  const source = detail.labels.indexOf(names[0]);
  return `${source < 0 ? names[0] : sourceName(detail, source)} → ${names[1] ?? "End"}`;
}

function timeFinding(index, shown) {
  const { detail } = shown;
  const row = detail.time.rows[index];
  const line = `${TIME_KINDS[row.kind]}: ${percent(row.share)} of all cycle time.`;
  if (!row.names) {
    const finding = arcFinding(row.arc, shown);
    return { ...finding, lines: [line, ...finding.lines] };
  }
  const [from, to] = row.names;
  const [sources, targets] = [from === null ? [0] : nodesOf(detail, from), nodesOf(detail, to)];
  const absent = row.names.filter((name) => name !== null && !detail.labels.includes(name));
  return {
    title: timeName(detail, row),
    lines: [line, `Median ${row.median}, mean ${row.mean}. Taken by ${ofAllCases(row.cases)}.`, absent.length && `Not on this map: ${[...new Set(absent)].join(", ")}.`],
    marks: {
      nodes: [...sources, ...targets],
      jumps: sources.length === 1 && targets.length === 1 ? [[sources[0], targets[0]]] : [],
    },
    cases: row.cases,
    selection: ["--undrawn", from ?? "(start)", to ?? "(end)"],
  };
}

function nodeFinding(node, shown) {
  const { labels, ends, arcs } = shown.detail;
  const own = arcsFrom(shown.detail, node);
  const isEnd = node === labels.length - 1;
  const lit = isEnd ? [...ends.keys()].filter((arc) => ends[arc][1] === node) : own;
  return {
    title: nodeName(shown.detail, node),
    lines: isEnd ? [] : [...visitTimes(shown.detail, node), ...rulesAt(shown.detail, node), ...(arcs ? nextSteps(shown, node, own) : [])],
    marks: { arcs: lit, nodes: [node, ...lit.flatMap((arc) => ends[arc])] },
  };
}

/** A node's arcs and detours as a list whose shares add up. */
function nextSteps({ model, detail }, node, own) {
  const visits = detail.detours.visits[node];
  const { listed, steps } = detail.detours;
  const detours = [...listed.keys()].filter((index) => listed[index].node === node);
  const row = (key, words, step) =>
    [step.steps, choice(key, "next", element("span", "", words + viaPhrase(step)), element("b", "", percent(step.steps / visits)))];
  const rows = [
    ...own.map((arc) => row(`arc-${arc}`, nodeName(detail, detail.ends[arc][1]), detail.arcs[arc])),
    ...detours.map((index) => row(`detour-${index}`, `Off map: ${listed[index].to ?? "End"}`, listed[index])),
  ].sort((a, b) => b[0] - a[0]);
  const isFork = detail.blocks.some(([fork]) => fork === node);
  const isInBlock = detail.inBlocks.includes(node);
  const where = isInBlock ? ` in ${isFork ? "each" : "its"} branch` : model.onMap === null && model.coverage < 1 ? ", with the cases that do not fit" : "";
  const rest = steps[node] - sum(detours.map((index) => listed[index].steps));
  return [
    element("h3", "", `What comes next${where}`),
    ...rows.map(([, button]) => button),
    rest && element("p", "next", element("span", "", "Off map: other steps"), element("b", "", percent(rest / visits))),
  ];
}

function rulesAt({ labels, shown }, node) {
  if (!report.rules || (node && !shown.includes(labels[node]))) return [];
  const [total, rules] = new Map(report.rules.byActivity).get(labels[node]) ?? [0, []];
  const item = ([words, cases]) => element("li", "", `${words} `, element("span", "hint", counted(cases, "case")));
  return [
    element("h3", "", "What decides the next step"),
    total ? element("ul", "rules", ...rules.map(item)) : "No rule was found: what a case did before does not tell its next step.",
    total > rules.length && element("p", "hint", `These are the ${rules.length} rules of ${whole(total)} that save most bits; rules.csv has all.`),
  ];
}
