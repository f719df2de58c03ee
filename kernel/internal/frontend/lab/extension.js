// Nadir's extension of JupyterLab 4. It is the container that module federation expects, written
// out, so that it needs no build: JupyterLab calls init with the modules that it shares, and then get.
(() => {
  "use strict";

  const keywords = new Set(KEYWORDS); // nadir install puts the reserved words here
  const mime = "text/x-nadir";

  // token reads one token for CodeMirror, and returns its style.
  function token(stream) {
    if (stream.eatSpace()) return null;
    if (stream.match(/^#.*/)) return "comment";
    if (stream.match(/^subject\s+to\b/)) return "keyword";
    // Right after a value, an apostrophe transposes it.
    const afterValue = /[\p{L}\p{N}_)\]'"]/u.test(stream.string.charAt(stream.pos - 1));
    if (stream.match(/^"(\\.|[^"\\])*"?/) || (!afterValue && stream.match(/^'(\\.|[^'\\])*'?/))) return "string";
    if (stream.match(/^\.\./)) return "operator";
    if (stream.match(/^(\d[\d_]*(\.\d[\d_]*)?|\.\d+)([eE][-+]?\d+)?/)) return "number";
    if (stream.match(/^[\p{L}_][\p{L}\p{Nd}_]*/u)) {
      if (keywords.has(stream.current())) return "keyword";
      return stream.peek() === "(" ? "builtin" : "variableName";
    }
    return /[-+*/^<>=!'≤≥≠−×·∈]/.test(stream.next()) ? "operator" : null;
  }

  // colour registers the language. Notebooks name Julia's mode, for the clients that know no better.
  function colour(languages, editors, { LanguageSupport, StreamLanguage }) {
    const parser = { name: "nadir", token, languageData: { commentTokens: { line: "#" } } };
    languages.addLanguage({ name: "Nadir", mime, extensions: ["nadir"], support: new LanguageSupport(StreamLanguage.define(parser)) });
    const types = editors.mimeTypeService;
    const byLanguage = types.getMimeTypeByLanguage.bind(types);
    types.getMimeTypeByLanguage = (info) => (info?.name === "nadir" ? mime : byLanguage(info));
  }

  // A figure is a picture on white. In a dark theme its lightness is turned over, and its hues are kept.
  const style = `body[data-jp-theme-light="false"] .nadir-notebook .jp-OutputArea :is(.jp-RenderedImage img, .nadir-figure) {
    filter: invert(0.93) hue-rotate(180deg);
  }`;

  // recover gives a reloaded page the outputs that were addressed to the page before it.
  function recover(panel, kernel) {
    const cell = (id) => [...(panel.model?.cells ?? [])].find((c) => c.id === id && c.type === "code");
    kernel.iopubMessage.connect((_, { header, parent_header, metadata, content }) => {
      const isOrphan = header.msg_type === "update_display_data" && parent_header.session !== kernel.clientId;
      const outputs = isOrphan && cell(metadata.cellId)?.outputs;
      if (!outputs) return;
      // What is updated is a progress line, which is the last output of its cell.
      const line = { output_type: "display_data", data: content.data, metadata: content.metadata };
      if (outputs.length > 0 && outputs.get(outputs.length - 1).type === "display_data") outputs.set(outputs.length - 1, line);
      else outputs.add(line);
    });

    // The kernel answers once the running cells have ended.
    const pageAge = performance.now();
    const comm = kernel.createComm("nadir.missed");
    comm.onMsg = ({ content }) => {
      for (const { id, code, count, age, outputs } of content.data.cells) {
        const model = cell(id);
        if (!model || model.sharedModel.getSource() !== code || model.executionCount === count) continue;
        const wasSavedRunning = model.executionCount === null && model.outputs.length > 0;
        if (wasSavedRunning || age < pageAge) {
          model.outputs.fromJSON(outputs);
          model.executionCount = count;
          model.trusted = true;
        }
      }
    };
    comm.open();
  }

  function watch(panel) {
    const connect = () => {
      const kernel = panel.sessionContext.session?.kernel;
      panel.toggleClass("nadir-notebook", kernel?.name === "nadir");
      // Pages that share one document already share its outputs.
      if (kernel?.name === "nadir" && !panel.model.collaborative) recover(panel, kernel);
    };
    panel.context.ready.then(() => {
      connect();
      panel.sessionContext.kernelChanged.connect(connect);
    });
  }

  let scope;
  const shared = async (name) => (await Object.values(scope[name])[0].get())();

  async function plugins() {
    const names = ["@jupyterlab/codemirror", "@jupyterlab/codeeditor", "@jupyterlab/notebook", "@codemirror/language"];
    const [{ IEditorLanguageRegistry }, { IEditorServices }, { INotebookTracker }, codemirror] = await Promise.all(names.map(shared));
    // The language needs nothing else, so it is there before Jupytext looks it up, and fails without it.
    const language = {
      id: "nadir:language",
      description: "Colours Nadir's language.",
      autoStart: true,
      requires: [IEditorLanguageRegistry, IEditorServices],
      activate(app, languages, editors) {
        colour(languages, editors, codemirror);
        app.docRegistry.addFileType({ name: "nadir", displayName: "Nadir", extensions: [".nadir"], mimeTypes: [mime] });
      },
    };
    const outputs = {
      id: "nadir:outputs",
      description: "Keeps the outputs of Nadir's notebooks through a reload, and readable in a dark theme.",
      autoStart: true,
      requires: [INotebookTracker],
      activate(_, notebooks) {
        document.head.appendChild(document.createElement("style")).textContent = style;
        notebooks.forEach(watch);
        notebooks.widgetAdded.connect((_, panel) => watch(panel));
      },
    };
    return [language, outputs];
  }

  (window._JUPYTERLAB ??= {}).nadir = {
    init(modules) {
      scope = modules;
    },
    async get() {
      const extension = { __esModule: true, default: await plugins() };
      return () => extension;
    },
  };
})();
