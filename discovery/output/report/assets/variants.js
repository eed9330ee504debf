// The most frequent variants: their events, and their paths on the map.

const LISTED_RUNS = 9;
const MOST_STEP_NUMBERS = 6;

/** Whether a variant follows the arcs, in a word or two. */
function verdict({ model, detail }, index) {
  const { offMap } = detail.paths.listed[index];
  if (model.onMap === null) return offMap ? "✕ does not fit" : "✓ fits";
  if (offMap) return `✕ ${counted(offMap, "step")} off map`;
  const passes = report.variants[index].events.some((name) => !detail.shown.includes(name));
  return passes ? "✓ on the map, via hidden" : "✓ on the map";
}

function variantFinding(index, shown) {
  const { cases, length, events } = report.variants[index];
  const { moves, leavesAt } = shown.detail.paths.listed[index];
  const [numbers, jumps, exits, end] = [new Map(), [], [], shown.detail.labels.length - 1];
  let last = 0;
  for (const [step, source, target, arc] of moves) {
    // A case that has left a strict map is at no node until it is back on it.
    if (source >= 0) last = source;
    if (arc < 0 && source >= 0) exits.push(source);
    if (arc < 0 && target >= 0) jumps.push([last, target]);
    if (target > 0 && target < end && shown.detail.labels[target] === events[step])
      numbers.set(target, [...(numbers.get(target) ?? []), step + 1]);
  }
  const next = leavesAt === length ? "the end" : (events[leavesAt] ?? "its next activity");
  return {
    title: `Variant ${index + 1}: ${ofAllCases(cases)}`,
    lines: [
      leavesAt === null
        ? "It follows the arcs from start to end."
        : `It first leaves the map at step ${whole(leavesAt + 1)}, where no arc leads to ${next}.`,
      traceOf(shown, index, true),
    ],
    marks: {
      arcs: moves.map(([, , , arc]) => arc),
      nodes: [0, ...moves.map(([, , target]) => target).filter((node) => node >= 0)],
      jumps,
      exits,
      flags: [...numbers].map(([node, steps]) => [node, someOf(steps, MOST_STEP_NUMBERS)]),
    },
    cases,
    selection: ["--variant", `${index + 1}`],
  };
}

/** A variant's events as chips, repeats folded. `inFull` has all of them, with their steps. */
function traceOf({ detail }, index, inFull) {
  const { events, length } = report.variants[index];
  const { moves } = detail.paths.listed[index];
  const astray = new Set(moves.filter(([, , , arc]) => arc < 0).map(([step]) => step));
  const runs = [];
  events.forEach((name, at) => {
    const kind = astray.has(at) ? "leaves" : detail.shown.includes(name) ? "" : "passed";
    const last = runs.at(-1);
    if (last?.name === name && last.kind === kind) last.count++;
    else runs.push({ name, kind, at, count: 1 });
  });
  if (astray.has(length)) runs.push({ name: "End", kind: "leaves", at: length, count: 1 });
  if (!runs.length) return element("span", "trace", element("span", "gap", "no events"));

  const listed = inFull || runs.length <= LISTED_RUNS + 1 ? runs : runs.slice(0, LISTED_RUNS);
  const chip = ({ name, kind, at, count }) =>
    element("span", kind, inFull && element("i", "", `${at + 1} `), kind === "leaves" && "✕ ", name, count > 1 && ` ×${count}`);
  const rest = length - listed.at(-1).at - listed.at(-1).count;
  return element("span", "trace", ...listed.map(chip), rest > 0 && element("span", "gap", `and ${whole(rest)} more`));
}
