// What a reader takes away: files to save, and commands that work beside them.

/** A name that tells this model of this log from every other. */
function fileStem({ view, model }) {
  const kind = view !== "frontier" ? view : model.plain ? "plain" : "model";
  return `${report.stem}-${kind}-size-${model.size}`;
}

function save(blob, name) {
  const link = element("a");
  link.href = URL.createObjectURL(blob);
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

const saveModel = (text, name) => save(new Blob([text], { type: "application/json" }), name);

async function savePicture(shown, format) {
  const name = `${fileStem(shown)}${shown.byTime ? "-time" : ""}.${format}`;
  if (format === "svg") return save(new Blob([shown.picture], { type: "image/svg+xml" }), name);
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(shown.picture)}`;
  await image.decode();
  // Twice the size, unless that is more than a phone's browser gives a canvas.
  const zoom = Math.min(2, Math.sqrt(16e6 / (image.width * image.height)));
  const canvas = element("canvas");
  [canvas.width, canvas.height] = [image.width * zoom, image.height * zoom];
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  canvas.toBlob((blob) => save(blob, name));
}

/** A word as a shell needs it. Double quotes work on Windows too, so they come first. */
function shellWord(word) {
  if (/^[\w./-]+$/.test(word)) return word;
  return /["$`\\!]/.test(word) ? `'${word.replaceAll("'", `'\\''`)}'` : `"${word}"`;
}

const logOptions = (flag) => [flag, report.file ?? "LOG", ...report.reading];

function casesCommand(file, selection) {
  return ["erel", "cases", ...logOptions("--log"), "--model", file, ...selection, "--out", "cases.csv"];
}

function simulateCommand(file, detours) {
  const options = ["--cases", "1000", "--out", "simulated.xes", ...(detours ? ["--detours"] : [])];
  return ["erel", "simulate", "--model", file, ...options];
}

/** A command with the two things to do: save the model that it names, and copy it. */
function commandBox(words, file, onSave) {
  const command = words.map(shellWord).join(" ");
  // Each word is a box, so that no line breaks within an option.
  const code = element("code", "", ...words.flatMap((word, at) => [at && " ", element("span", "", shellWord(word))]));
  const [download, copy] = [element("button", "", "1. Save the model"), element("button", "", "2. Copy the command")];
  download.onclick = onSave;
  download.title = file;
  copy.onclick = async () => {
    try {
      await navigator.clipboard.writeText(command);
      copy.textContent = "Copied";
    } catch {
      // Browsers refuse the clipboard to pages served over plain HTTP.
      getSelection().selectAllChildren(code);
      copy.textContent = "Selected: press Ctrl+C";
    }
    setTimeout(() => (copy.textContent = "2. Copy the command"), 2000);
  };
  return element("div", "command", download, copy, code);
}

/** The same for the shown model. `commandFor` makes the command of its file's name. */
function modelCommand(shown, commandFor) {
  const file = `${fileStem(shown)}.json`;
  const box = commandBox(commandFor(file), file, () => saveModel(shown.detail.file, file));
  const { stored } = shown.model;
  if (stored) box.append(element("small", "", `The run's folder has this model as ${stored}.`));
  return box;
}
