// What changed between two graphs, each {labels, shown, ends: [source, target], weights}.

/** The nodes and arcs of `after` that are new, and how many arcs of `before` are gone. */
function changes(before, after) {
  const partners = matchNodes(before, after);
  const oldArcs = new Set(before.ends.map(([source, target]) => `${source} ${target}`));
  const arcs = [...after.ends.keys()].filter((arc) => {
    const [source, target] = after.ends[arc];
    return !oldArcs.has(`${partners.get(source)} ${partners.get(target)}`);
  });
  return {
    nodes: [...after.labels.keys()].filter((node) => !partners.has(node)),
    arcs,
    goneArcs: before.ends.length - (after.ends.length - arcs.length),
  };
}

/**
 * For each node of `after`, the node of `before` that plays its part, if any.
 *
 * Names cannot tell copies apart, so both graphs are walked together, busiest arcs first, and
 * nodes that are reached by the same activities are paired.
 */
function matchNodes(before, after) {
  const [oldWays, newWays] = [before, after].map(waysOn);
  const partners = new Map();
  const paired = new Set();
  const seen = new Set();
  const pair = (old, node) => {
    if (partners.has(node) || paired.has(old)) return;
    partners.set(node, old);
    paired.add(old);
  };
  const waiting = [{ old: 0, node: 0, flow: Infinity }];
  const mostSteps = 20 * after.ends.length;
  for (let step = 0; waiting.length && step < mostSteps; step++) {
    const { old, node, flow } = waiting.pop();
    if (seen.has(`${old} ${node}`)) continue;
    seen.add(`${old} ${node}`);
    pair(old, node);
    for (const [label, way] of newWays[node]) {
      const oldWay = oldWays[old].get(label);
      if (!oldWay) continue;
      const shared = Math.min(flow, way.frequency, oldWay.frequency);
      waiting.push({ old: oldWay.target, node: way.target, flow: shared });
    }
    waiting.sort((a, b) => a.flow - b.flow);
  }
  after.labels.forEach((label, node) => {
    const old = before.labels.findIndex((other, index) => other === label && !paired.has(index));
    if (old >= 0) pair(old, node);
  });
  return partners;
}

function waysOn(graph) {
  const ways = graph.labels.map(() => new Map());
  graph.ends.forEach(([source, target], arc) =>
    ways[source].set(graph.labels[target], { target, frequency: graph.weights[arc] }),
  );
  return ways;
}

/** What a step from one shown model to another gained or lost, in sentences. */
function describeChanges(change, before, after) {
  const copies = ({ detail }, name) =>
    detail.shown.includes(name) ? detail.labels.filter((label) => label === name).length : 0;
  const names = [...new Set([...after.detail.shown, ...before.detail.shown])];
  const part = (words, test) => {
    const found = names.filter((name) => test(copies(before, name), copies(after, name)));
    return found.length && `${words}: ${someOf(found.map(shortened), 4)}.`;
  };
  const arcs = [
    change.arcs.length && counted(change.arcs.length, "new arc"),
    change.goneArcs && `${counted(change.goneArcs, "arc")} removed`,
  ].filter(Boolean);
  return [
    `Against size ${before.model.size}: ${gains(before.model, after.model)}.`,
    part("Now shown", (had, has) => !had && has),
    part("No longer shown", (had, has) => had && !has),
    part("More copies", (had, has) => had && has > had),
    part("Copies merged", (had, has) => has && has < had),
    arcs.length && `${arcs.join(", ")}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

function gains(before, after) {
  const way = (gain) => (gain < 0 ? "fewer" : "more");
  const bits = after.bits - before.bits;
  const cases = Math.round((after.coverage - before.coverage) * report.traces);
  const fitting = `${whole(Math.abs(cases))} ${way(cases)} ${Math.abs(cases) === 1 ? "case fits" : "cases fit"}`;
  const reach =
    after.onMap !== null
      ? `${percent(after.onMap)} of the steps on the map in place of ${percent(before.onMap)}`
      : cases
        ? fitting
        : "as many cases fit";
  return `${inBits(Math.abs(bits))} ${way(bits)} bits per trace, and ${reach}`;
}
