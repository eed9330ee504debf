// The lists beside the map, and the panel on what is selected.

const LISTED_DASHED = 6;

/** A button that selects the finding with this key. */
function choice(key, className, ...children) {
  const button = element("button", className, ...children);
  button.dataset.key = key;
  return button;
}

const topDetours = ({ detours }) => detours?.listed.slice(0, detours.top) ?? [];

function showLists(shown) {
  const { detail, byTime } = shown;
  const lists = {
    waits: byTime ? timeRows(shown) : [],
    deviations: byTime ? [] : detourRows(shown),
    dashed: dashedRows(shown),
    variants: detail.paths ? variantRows(shown) : [],
  };
  for (const [id, rows] of Object.entries(lists)) {
    byId(id).hidden = !rows.length;
    fill(`${id}-list`, ...rows.map((row) => element("li", "", row)));
  }
}

function timeRows({ model, detail }) {
  const { rows, rest, cycleTime, working } = detail.time;
  fill(
    "waits-note",
    `A case takes ${cycleTime} on average`,
    working ? `: ${percent(working)} of that is work, and the rest waiting. ` : ". The log does not tell work from waiting. ",
    model.onMap === null && "All cases count, whether they fit or not. ",
    detail.hidden.length && "A wait includes those for the hidden activities that it passes.",
  );
  const bar = (share) => {
    const made = element("b", "bar", percent(share));
    made.style.setProperty("--share", `${100 * share}%`);
    return made;
  };
  const row = (each, index) => {
    const figures = element("small", "", `${TIME_KINDS[each.kind]}: median ${each.median}, mean ${each.mean}`);
    const name = timeName(detail, each) + (each.names ? "" : viaPhrase(detail.arcs[each.arc]));
    return choice(`time-${index}`, `next ${each.kind}`, element("span", "", name, figures), bar(each.share));
  };
  const other = ([name, share]) => element("p", "next", element("span", "", capitalised(name)), bar(share));
  return [...rows.map(row), ...rest.map(other)];
}

function detourRows(shown) {
  const { model, detail } = shown;
  fill(
    "deviations-note",
    model.onMap === null
      ? "The commonest steps at which a case first fails to fit."
      : "The commonest steps that no arc carries. Each is a part of its node's “off map”.",
  );
  return topDetours(detail).map((detour, rank) => {
    const words = element("span", "", detourWords(detail, detour), element("small", "", detourShare(shown, detour)));
    return choice(`detour-${rank}`, "deviation", element("b", "", rank + 1), words);
  });
}

function dashedRows({ detail }) {
  const { arcs } = detail;
  if (!arcs) return [];
  const dashed = [...detail.ends.keys()].filter((arc) => 2 * arcs[arc].via?.steps > arcs[arc].steps);
  dashed.sort((a, b) => arcs[b].steps - arcs[a].steps);
  const more = dashed.length > LISTED_DASHED && ` These are the busiest of ${dashed.length}; select any on the map.`;
  fill("dashed-note", "A dashed arc mostly passes hidden activities.", more);
  return dashed.slice(0, LISTED_DASHED).map((arc) => {
    const { steps, via } = arcs[arc];
    const direct = element("small", "", `Direct in ${whole(steps - via.steps)} of ${counted(steps, "step")}`);
    return choice(`arc-${arc}`, "", arcName(detail, arc) + viaPhrase(arcs[arc]), direct);
  });
}

function variantRows(shown) {
  const { listed, staying } = shown.detail.paths;
  const some = report.allVariants > listed.length ? `The ${listed.length} most frequent of ` : "";
  const stay = shown.model.onMap === null ? "fit" : `never go off map${shown.detail.hidden.length ? ", hidden activities aside" : ""}`;
  fill("variants-note", `${some}${counted(report.allVariants, "variant")}. Of all cases, ${percent(staying / report.allTraces)} ${stay}.`);
  return listed.map(({ offMap }, index) => {
    const count = element("b", "", ofAllCases(report.variants[index].cases));
    const tally = element("span", "tally", count, element("span", offMap ? "misfit" : "", verdict(shown, index)));
    return choice(`variant-${index}`, "variant", tally, traceOf(shown, index, false));
  });
}

function showSelection(shown, finding) {
  byId("selection").hidden = !finding;
  if (!finding) return;
  const { title, lines, cases, selection } = finding;
  const paragraph = (line) => (line instanceof Node ? line : element("p", "", line));
  const where = report.file ? "where the log and the model are" : "beside the model, with the log's file for LOG";
  fill("selection-title", title);
  fill(
    "selection-body",
    ...lines.filter(Boolean).map(paragraph),
    cases && !report.reading && element("p", "hint", "The log was filtered in several rounds, which no command repeats; erel.case_costs lists these cases in Python."),
    cases && report.reading && element("h3", "", `To list ${cases === 1 ? "this case" : `these ${counted(cases, "case")}`}, run this ${where}`),
    cases && report.reading && modelCommand(shown, (file) => casesCommand(file, selection)),
  );
  byId("selection").scrollTop = 0;
}
