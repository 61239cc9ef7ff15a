// The page from top to bottom.

const PHASE_COLOURS = {
  fluid: "#2563b8",
  particles: "#e08a1e",
  coupling: "#12917b",
  exchange: "#8a5cc2",
  output: "#cf4f63",
};

function section(title, remark, control, ...content) {
  const text = html("div", {}, html("h2", {}, title), remark && html("p", {}, remark));
  const head = html("div.head", {}, text, control);
  return html("section", { id: title.toLowerCase() }, head, content);
}

function timeCard(seconds) {
  const { total, loop, ...phases } = seconds ?? {};
  if (!(total > 0)) return null;
  const parts = Object.entries(phases).filter(([, time]) => time > 0);
  const sum = () => parts.reduce((sum, [, time]) => sum + time, 0);
  if (loop - sum() > 1e-3 * total) parts.push(["rest of the loop", loop - sum()]);
  if (total - sum() > 1e-3 * total) parts.push(["start and end", total - sum()]);
  const colour = (name) =>
    `background:${PHASE_COLOURS[name] ?? (name === "start and end" ? "#c9d0d9" : "#8e99a8")}`;
  const bar = ([name, time]) =>
    html("div", { style: `flex:${(1000 * time) / total};${colour(name)}`, title: name });
  const entry = ([name, time]) =>
    html("li", {}, html("i", { style: colour(name) }), name,
      html("b", {}, `${((100 * time) / sum()).toFixed(1)} %`),
      html("span.unit", {}, duration(time)));
  return html("div.card", {},
    html("h3", {}, "Where the time went", html("span.unit", {}, " (since the last start or resume)")),
    html("div.stack", {}, parts.map(bar)),
    html("ul.phases", {}, parts.map(entry)));
}

function summarySection({ latest, planned }, summary) {
  const state = summary ?? { steps: latest.step, time: latest.time, particles: latest.particles };
  const cells = Array.isArray(state.cells) ? state.cells.reduce((a, b) => a * b, 1) : state.cells;
  const seconds = (value) => `${number(value)} s`;
  const facts = [
    ["Simulated time", state.time, seconds],
    ["Steps", state.steps, count],
    ["Time step", state.time_step ?? planned?.step, seconds],
    ["Particles", state.particles, count],
    ["Cells", cells || null, count],
    ["Ranks × threads", state.ranks, (ranks) => `${ranks} × ${state.threads ?? 1}`],
    ["Wall clock", state.seconds?.total, duration],
  ].filter(([, value]) => Number.isFinite(value));
  const done = planned?.end ? state.time / planned.end : state.steps / planned?.steps;
  if (state.status !== "finished" && Number.isFinite(done)) {
    facts.unshift(["Done", done, () => `${Math.floor(100 * done + 1e-9)} %`]);
  }
  const tile = ([name, value, format]) =>
    html("div.card", {}, html("dt", {}, name), html("dd", {}, format(value)));
  const remark = summary
    ? [state.version && `Version ${state.version}`, state.state_hash && `state hash ${state.state_hash}`]
        .filter(Boolean).join(", ")
    : "The run is still going, or was killed. Make the report again to see newer results.";
  const tiles = html("dl.tiles", {}, facts.map(tile));
  return section("Summary", remark, null, tiles, timeCard(state.seconds));
}

function tableSection(title, remark, sheets) {
  if (!sheets.length) return null;
  const grid = html("div.plots");
  const show = (index) => {
    const { plots, abscissa } = sheets[index];
    grid.replaceChildren(...plots.map((plot) => plotCard(plot, abscissa)));
  };
  show(0);
  const names = sheets.map((sheet) => sheet.name);
  const only = title !== "Series" && html("span.only", {}, names[0]);
  return section(title, remark, chooser(title, names, show) ?? only, grid);
}

function riverSection(plots) {
  const remark = "Means from output.average_from on, beside the laws at the run's own stress.";
  const cards = plots?.map((plot) => plotCard(plot, plot.abscissa));
  return cards && section("River", remark, null, html("div.plots", {}, cards));
}

function caseSection(text) {
  if (text === null) return null;
  // Odd pieces are comments, strings and table headers.
  const pieces = text.split(/(#.*|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|^\[.*\]$)/m);
  const kinds = { "#": "comment", "[": "table" };
  const listing = html("pre.card");
  pieces.forEach((piece, index) =>
    listing.append(index % 2 ? html(`span.${kinds[piece[0]] ?? "string"}`, {}, piece) : piece));
  return section("Case", "As run, with every default and chosen value filled in.", null, listing);
}

function layOut(run) {
  // A resumed run may have gone past the summary of its last pause.
  const summary = run.latest.step > run.summary?.steps ? null : run.summary;
  const status = String(summary?.status ?? "in progress");
  const { series, profiles, probes, tracks } = run.tables;
  const sections = [
    summarySection(run, summary),
    filmSection(run.film),
    riverSection(run.river),
    tableSection("Series", "The whole domain against time. Click x, y or z to hide a line.", series),
    tableSection("Profiles", "Means over slabs and over time. A gap is an empty slab.", profiles),
    tableSection("Probes", "The fluid at fixed points.", probes),
    tableSection("Tracks", "Single particles against time.", tracks),
    caseSection(run.case),
  ].filter(Boolean);
  const link = (node) => html("a", { href: `#${node.id}` }, node.querySelector("h2").textContent);
  const notes = run.notes.map((note) => html("li", {}, note));
  document.title = `${run.name} · dps-mpi`;
  document.body.append(
    html("header", {},
      html("div.brand", {}, "dps-mpi report"),
      html("div.title", {},
        html("h1", {}, run.name), html("span.status", { "data-status": status }, status)),
      html("nav", {}, sections.map(link))),
    html("main", {},
      warningBox(run.summary?.warnings), notes.length && html("ul.notes", {}, notes), sections));
}

layOut(JSON.parse(document.getElementById("data").textContent));
