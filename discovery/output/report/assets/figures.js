// The figures and sentences about the shown model.

// As many names as take some two lines: in the side column, and above the map.
const MOST_HIDDEN = 4;
const MOST_MISSING = 8;

/** The first few names, and how many more there are. */
function someOf(names, most) {
  if (names.length <= most) return names.join(", ");
  const named = names.slice(0, most - 1);
  return `${named.join(", ")} and ${whole(names.length - named.length)} more`;
}

const shownActivities = (labels) => new Set(labels).size - 1;
const hasCopies = (labels) => shownActivities(labels) + 2 < labels.length;

function showOverviewFigures(model, { labels }) {
  const figure = (number, words) => element("span", "", element("b", "", number), words);
  byId("overview-figures").replaceChildren(
    figure(percent(model.onMap), "of all steps on the map"),
    figure(`${shownActivities(labels)} of ${whole(report.activities)}`, "activities shown"),
  );
  byId("overview-figures").title = `Size ${model.size}, ${inBits(model.bits)} bits per trace`;
}

function showFrontierFigures(model, { labels, arcs }) {
  const activities = shownActivities(labels);
  const heldOut = model.holdoutBits !== null;
  const isTolerant = model.onMap !== null;
  const fitting = Math.round(model.coverage * report.traces);
  const texts = {
    size: whole(model.size),
    "size-words":
      `${model.plain ? "A plain graph of " : ""}${counted(labels.length, "node")} and ` +
      `${counted(arcs.length, "arc")}, with ${activities < report.activities ? `${activities} of ` : ""}` +
      `the log's ${counted(report.activities, "activity", "activities")}.`,
    bits: inBits(model.bits),
    "bits-words":
      `With no model it takes ${inBits(report.noModelBits)}; none can beat ${inBits(report.entropy)}.` +
      (heldOut ? ` Held-out cases take ${inBits(model.holdoutBits)}.` : ""),
    reach: isTolerant ? "on the map" : "coverage",
    coverage: percent(model.onMap ?? model.coverage),
    "coverage-words": isTolerant
      ? "This share of all steps follows a drawn arc. The rest are detours."
      : `It fully explains ${whole(fitting)} of ${counted(report.traces, "case")}` +
        (heldOut ? `, and ${percent(model.holdoutCoverage)} of those held out.` : "."),
    command:
      `erel simulate --model ${model.path} --cases 1000 --out simulated.xes` +
      (model.detours ? " --detours" : ""),
  };
  for (const [id, text] of Object.entries(texts)) byId(id).textContent = text;
  showMissing(model.missing);
}

/** Say which main activities the map lacks; the tooltip has all of them. */
function showMissing(missing) {
  const named = missing.map(([name, cases]) => `${name} (in ${counted(cases, "case")})`);
  const lacks = counted(named.length, "main activity", "main activities");
  byId("missing").textContent = named.length ? `This map lacks ${lacks}: ${someOf(named, MOST_MISSING)}.` : "";
  byId("missing").title = named.join("\n");
}

/** Name a tolerant map's hidden activities, each with its events if the log is known. */
function showHidden(view, hidden) {
  const details = byId(view).querySelector(".hidden-activities");
  details.hidden = !hidden?.length;
  if (details.hidden) return;
  const names = hidden.map(([name]) => shortened(name));
  details.firstChild.textContent = `Hidden: ${someOf(names, MOST_HIDDEN)}`;
  details.lastChild.replaceChildren(
    ...hidden.map(([name, events]) =>
      element(
        "li",
        "",
        element("span", "", name),
        element("span", "", events ? `${whole(events)}×` : ""),
      ),
    ),
  );
}

/** How to read the shown picture, in a line. */
function legend({ labels, hidden }, byTime) {
  if (byTime) return "Arcs show the median / mean wait, and are wider for more time in all.";
  return (
    `Percentages share out a node's visits${hidden ? "; “off map” ones leave by no arc" : ""}.` +
    (hasCopies(labels) ? " Copies share a colour." : " Drag to pan, scroll to zoom.")
  );
}
