// What changed between two graphs, each {labels, arcs: [source, target, frequency]}.

/** The nodes and arcs of `after` that are new, and what `before` had that is gone. */
function changes(before, after) {
  const partners = matchNodes(before, after);
  const kept = new Set(partners.values());
  const oldArcs = new Set(before.arcs.map(([source, target]) => `${source} ${target}`));
  const arcs = [...after.arcs.keys()].filter((arc) => {
    const [source, target] = after.arcs[arc];
    return !oldArcs.has(`${partners.get(source)} ${partners.get(target)}`);
  });
  return {
    nodes: [...after.labels.keys()].filter((node) => !partners.has(node)),
    arcs,
    goneNodes: [...before.labels.keys()].filter((node) => !kept.has(node)),
    goneArcs: before.arcs.length - (after.arcs.length - arcs.length),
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
  const mostSteps = 20 * after.arcs.length;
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
  for (const [source, target, frequency] of graph.arcs) {
    ways[source].set(graph.labels[target], { target, frequency });
  }
  return ways;
}

/** The changes in a sentence. */
function describeChanges(change, before, after, size) {
  const part = (verb, graph, nodes, arcs) => {
    const names = [...new Set(nodes.map((node) => graph.labels[node]))];
    const listed = names.length <= 3 ? ` (${names.join(", ")})` : "";
    const things = [
      nodes.length && counted(nodes.length, "node") + listed,
      arcs && counted(arcs, "arc"),
    ];
    return nodes.length || arcs ? `${things.filter(Boolean).join(" and ")} ${verb}` : "";
  };
  const parts = [
    part("new", after, change.nodes, change.arcs.length),
    part("gone", before, change.goneNodes, change.goneArcs),
  ];
  return `Against size ${size}: ${parts.filter(Boolean).join("; ") || "the same nodes and arcs"}.`;
}
