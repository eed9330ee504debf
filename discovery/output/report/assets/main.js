// Which model is shown, and the controls that change it or take it away.

const { models } = report;
// The frontier's models come first, by rising size; a plain one after them is off the slider.
const ladder = models.filter((model) => !model.plain);
const slider = byId("slider");
const map = new ProcessMap();
const charts = [...document.querySelectorAll(".chart > svg")].map((svg) => new Chart(svg, choose));
const variantList = new VariantList(selectVariant);
const pickButtons = new Map();
let wanted;
let shown;

async function choose(index) {
  if (index === wanted || !models[index]) return;
  wanted = index;
  const model = models[index];
  slider.value = ladder.findLastIndex((other) => other.size <= model.size);
  slider.setAttribute("aria-valuetext", `size ${model.size}, ${inBits(model.bits)} bits`);
  for (const chart of charts) chart.show(index);
  for (const [other, button] of pickButtons) button.setAttribute("aria-pressed", other === index);
  const detail = await unpack(model);
  if (index !== wanted || model === shown?.model) return;

  const isSplit = new Set(detail.labels).size + 1 < detail.labels.length;
  const change = shown && changes(shown.detail, detail);
  const status = shown
    ? describeChanges(change, shown.detail, detail, shown.model.size)
    : "Drag to pan, scroll or pinch to zoom." +
      (isSplit ? " Copies of an activity share a colour." : "");
  shown = { model, detail, status };
  showFigures(model, detail);
  map.show(detail, change);
  variantList.show(detail.variants);
  showStatus(status);
  byId("command").textContent =
    `erel simulate --model ${model.path} --cases 1000 --out simulated.xes`;
}

function showFigures(model, { labels, arcs }) {
  const activities = new Set(labels).size - 1;
  const fitting = Math.round(model.coverage * report.traces);
  const heldOut = model.holdoutBits !== null;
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
    coverage: percent(model.coverage),
    "coverage-words":
      `It fully explains ${whole(fitting)} of ${counted(report.traces, "case")}` +
      (heldOut ? `, and ${percent(model.holdoutCoverage)} of those held out.` : "."),
  };
  for (const [id, text] of Object.entries(texts)) byId(id).textContent = text;
}

function showStatus(text) {
  byId("status").textContent = byId("status").title = text;
}

function selectVariant(variant) {
  map.trace(variant);
  if (!variant) {
    showStatus(shown.status);
    return;
  }
  const path = `The path of ${counted(variant.cases, "case")}, in ${counted(variant.length, "step")}.`;
  showStatus(variant.leavesAt === null ? path : verdict(variant));
  byId("stage").scrollIntoView({ block: "nearest" });
}

function step(way) {
  const { size } = models[wanted];
  const [larger, smaller] = [(model) => model.size > size, (model) => model.size < size];
  choose(way > 0 ? ladder.findIndex(larger) : ladder.findLastIndex(smaller));
}

function download(text, type, extension) {
  const link = element("a");
  link.href = URL.createObjectURL(new Blob([text], { type }));
  link.download = `${shown.model.plain ? "plain" : "model"}-size-${shown.model.size}.${extension}`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

async function copyCommand() {
  try {
    await navigator.clipboard.writeText(byId("command").textContent);
    byId("copy").textContent = "Copied";
  } catch {
    // Browsers refuse the clipboard to pages served over plain HTTP.
    getSelection().selectAllChildren(byId("command"));
    byId("copy").textContent = "Selected";
  }
  setTimeout(() => (byId("copy").textContent = "Copy"), 1500);
}

function enlarge(on) {
  byId("stage").classList.toggle("enlarged", on);
  byId("enlarge").setAttribute("aria-pressed", on);
}

function switchTheme() {
  const { dataset } = document.documentElement;
  const dark = dataset.theme
    ? dataset.theme === "dark"
    : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = dark ? "light" : "dark";
}

models.forEach((model, index) => {
  if (!model.picks.length) return;
  const names = model.picks.join(", ");
  const title = `${index === report.picked ? "★ " : ""}${names[0].toUpperCase()}${names.slice(1)} `;
  const button = element("button", "", title, element("b", "", whole(model.size)));
  if (index === report.picked) button.title = "The pick, saved as model.json";
  button.onclick = () => choose(index);
  pickButtons.set(index, button);
  byId("picks").append(button);
});

slider.max = ladder.length - 1;
slider.disabled = ladder.length === 1;
slider.oninput = () => choose(slider.valueAsNumber);
addEventListener("keydown", (event) => {
  if (event.key === "Escape") {
    variantList.clear();
    enlarge(false);
  }
  const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  const modified = event.shiftKey || event.ctrlKey || event.metaKey || event.altKey;
  if (!way || modified || event.target.matches("[type=range], [type=radio]")) return;
  event.preventDefault();
  step(way);
});
for (const radio of document.querySelectorAll("[type=radio]")) {
  // After a click, the arrow keys should go on changing the model and not this choice.
  radio.addEventListener("click", (event) => event.detail && radio.blur());
}
byId("frontier").querySelector(".switch").onchange = ({ target }) => {
  for (const chart of document.querySelectorAll(".chart"))
    chart.hidden = chart.dataset.chart !== target.value;
};
byId("download-model").onclick = () => download(shown.detail.file, "application/json", "json");
byId("download-picture").onclick = () => download(shown.detail.picture, "image/svg+xml", "svg");
byId("smaller").onclick = () => step(-1);
byId("larger").onclick = () => step(1);
byId("enlarge").onclick = () => enlarge(!byId("stage").classList.contains("enlarged"));
byId("copy").onclick = copyCommand;
byId("theme").onclick = switchTheme;
choose(report.picked);
