// The pictures of the particles and the slices through the fluid, under one time slider.

const AXES = ["x", "y", "z"];

function colourBar({ title, unit, ramp, low, high }) {
  const marks = ticks(low, high, 6).map(([value, label]) =>
    html("span", { style: `left:${(100 * (value - low)) / (high - low)}%` }, label));
  return html("div.colour-bar", {},
    html("div", {}, unit ? `${title} (${unit})` : title),
    html("div.ramp", { style: `background:linear-gradient(to right,${ramp.join()})` }),
    html("div.marks", {}, marks));
}

/** A card with a choice of colour scales; `paint(frame, choice)` sets its images. */
function pictureCard(title, scales, body, paint) {
  let [frame, choice] = [null, 0];
  const bar = html("div", {}, colourBar(scales[0]));
  const choices = chooser("Colour by", scales.map((scale) => scale.title), (index) => {
    choice = index;
    bar.replaceChildren(colourBar(scales[index]));
    paint(frame, choice);
  });
  const head = html("div.head", {}, html("h3", {}, title), choices);
  const card = html("div.card.picture", {}, head, body, bar);
  return { card, show: (next) => paint((frame = next), choice) };
}

function particleCard({ colourings }) {
  const image = html("img", { alt: "The particles inside the domain's outline" });
  return pictureCard("Particles and solids", colourings, html("div.scene", {}, image), (frame, choice) => {
    image.src = frame.pictures[choice];
  });
}

function sliceCard({ fields, normals, origin, domain, cells }) {
  const planes = normals.map((normal) => [0, 1, 2].filter((axis) => axis !== normal));
  // Slices share a scale, but a very thin one is stretched until it can be seen.
  const longest = Math.max(...domain);
  const shown = domain.map((edge) => Math.max(edge / longest, 0.06));
  const images = [];
  const figures = normals.map((normal, index) => {
    const [across, up] = planes[index];
    const place = origin[normal] + ((Math.floor(cells[normal] / 2) + 0.5) * domain[normal]) / cells[normal];
    const where = `${AXES[normal]} = ${number(place, 3)} m`;
    const style = `aspect-ratio:${shown[across]}/${shown[up]}`;
    images.push(html("img", { alt: `Slice at ${where}`, style }));
    return html("figure", { style: `--share:${shown[across]}` },
      html("figcaption", {}, html("b", {}, where), ` ${AXES[across]} →, ${AXES[up]} ↑`),
      images[index]);
  });
  const body = html("div.slices", {}, figures);
  return pictureCard("Fluid", fields, body, (frame, choice) => {
    images.forEach((image, index) => {
      image.hidden = !frame.slices[choice];
      if (!image.hidden) image.src = frame.slices[choice][index];
    });
  });
}

function filmSection(film) {
  if (!film?.frames.length) return null;
  const { frames, snapshots, domain } = film;
  const cards = [
    film.colourings.length && particleCard(film),
    film.cells && film.fields.length && sliceCard(film),
  ].filter(Boolean);
  if (!cards.length) return null;
  const last = frames.length - 1;
  const clock = html("output");
  const show = (index) => {
    slider.value = index;
    const frame = frames[index];
    const step = html("span", {}, `step ${count(frame.step)}`);
    clock.replaceChildren(html("b", {}, `t = ${number(frame.time)} s`), step);
    for (const card of cards) card.show(frame);
  };
  let timer = null;
  const play = (playing) => {
    clearInterval(timer);
    const advance = () => show((slider.valueAsNumber + 1) % frames.length);
    timer = playing ? setInterval(advance, Math.min(250, 8000 / frames.length)) : null;
    button.textContent = playing ? "Pause" : "Play";
  };
  const input = () => {
    play(false);
    show(slider.valueAsNumber);
  };
  const slider = html("input", { type: "range", min: 0, max: last, "aria-label": "Time", input });
  const button = html("button.play", { click: () => play(timer === null) }, "Play");
  slider.disabled = button.disabled = last === 0;
  show(last);
  const which = frames.length < snapshots ? `${frames.length} of ${snapshots} snapshots. ` : "";
  const size = domain.map((edge) => number(edge)).join(" × ");
  return section("Pictures",
    `${which}The domain is ${size} m. All times share a colour scale; values beyond it take its end.`,
    null,
    html("div.card.player", {}, button, slider, clock),
    html("div.pictures", {}, cards.map(({ card }) => card)));
}
