// The figures and sentences about the shown model.

// As many names as take some two lines.
const MOST_HIDDEN = 4;
const MOST_MISSING = 5;
// With fewer of the steps on it, a map is a part of the process and must not pass for the whole.
const MOST_OF_THE_STEPS = 0.8;

const hasCopies = ({ labels, shown }) =>
  shown.some((name) => labels.indexOf(name) !== labels.lastIndexOf(name));

function showFigures({ view, model, detail }) {
  (view === "frontier" ? showFrontierFigures : showOverviewFigures)(model, detail);
  showGaps(model, detail);
  showHidden(detail.hidden);
}

function showOverviewFigures(model, { shown }) {
  const figure = (number, words) => element("span", "", element("b", "", number), words);
  fill(
    "overview-figures",
    figure(percent(model.onMap), "of all steps on the map"),
    figure(`${shown.length} of ${whole(report.activities)}`, "activities shown"),
  );
  byId("overview-figures").title = `Size ${model.size}, ${inBits(model.bits)} bits per trace`;
}

function showFrontierFigures(model, { shown, labels, ends }) {
  const heldOut = model.holdoutBits !== null;
  const isTolerant = model.onMap !== null;
  const fitting = Math.round(model.coverage * report.traces);
  const texts = {
    size: whole(model.size),
    "size-words":
      `${counted(labels.length, "node")} and ${counted(ends.length, "arc")}, with ` +
      `${shown.length} of ${counted(report.activities, "activity", "activities")}.`,
    bits: inBits(model.bits),
    "bits-words":
      `${inBits(report.noModelBits)} with no model; ${inBits(report.entropy)} at best.` +
      (heldOut ? ` Held-out cases: ${inBits(model.holdoutBits)}.` : ""),
    reach: isTolerant ? "of all steps on the map" : "of the cases fit",
    coverage: percent(model.onMap ?? model.coverage),
    "coverage-words": isTolerant
      ? "The rest are detours."
      : `${whole(fitting)} of ${whole(report.traces)}` +
        (heldOut ? `, and ${percent(model.holdoutCoverage)} of those held out.` : "."),
  };
  for (const [id, text] of Object.entries(texts)) fill(id, text);
  const { overfitsAbove } = report.views.frontier;
  byId("overfitted").hidden = overfitsAbove === null || model.size <= overfitsAbove;
}

/** Say what keeps the map from being the whole process; the tooltip has every name. */
function showGaps({ onMap }, { shown }) {
  const named = report.common
    .filter(([name]) => !shown.includes(name))
    .map(([name, cases]) => `${shortened(name)} (${counted(cases, "case")})`);
  const lacks = counted(named.length, "common activity", "common activities");
  const isPart = onMap !== null && onMap < MOST_OF_THE_STEPS;
  for (const line of document.querySelectorAll(".missing")) {
    line.replaceChildren(
      ...contents([
        isPart && element("b", "", `This is only a part of the process: ${percent(1 - onMap)} of the steps are not drawn. `),
        named.length && `This map lacks ${lacks}: ${someOf(named, MOST_MISSING)}.`,
      ]),
    );
    line.title = named.join("\n");
  }
}

/** Name a tolerant map's hidden activities, each with its events if the log is known. */
function showHidden(hidden) {
  byId("hidden").hidden = !hidden.length;
  fill("hidden-names", `Hidden: ${someOf(hidden.map(([name]) => shortened(name)), MOST_HIDDEN)}`);
  const item = ([name, events]) =>
    element("li", "", element("span", "", name), element("span", "", events && `${whole(events)}×`));
  fill("hidden-list", ...hidden.map(item));
}

/** How to read the shown picture, in a line. */
function legend({ model, detail, byTime, picture }) {
  const signs = byTime
    ? ["Labels: median / mean wait.", "Wider: more waiting in all.", detail.time.working && "Work is left out.", detail.blocks.length && "“Last in”: how often that branch ends last."]
    : [
        "%: share of the node's visits.",
        model.onMap !== null && "Off map: they go on by no arc.",
        hasCopies(detail) && "Copies share a colour.",
      ];
  const dashes = picture.includes("stroke-dasharray") && "Dashed: mostly via hidden activities.";
  return [...signs, dashes].filter(Boolean).join(" ");
}
