// Draws a case on the Folium map. The map itself is made once, so zoom and pan survive every change.
// Text reaches the page only through textContent, so a name from a file can never become markup.
"use strict";

window.audit = (function () {
  const STREET_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png";
  const STREET_CREDIT =
    '© <a href="https://www.openstreetmap.org/copyright" target="_blank" rel="noreferrer">OpenStreetMap</a> contributors';
  const TILE = 256;
  let map, base, streets, overlay, legend, scale, shown = {}, labelRequest = 0;
  let shapes, labels;

  function element(tag, className, parent, text) {
    const made = L.DomUtil.create(tag, className, parent);
    if (text !== undefined) made.textContent = text;
    return made;
  }

  async function post(path, view) {
    const body = JSON.stringify({ token: shown.token, ...view });
    const response = await fetch(path, { method: "POST", body }).catch(() => null);
    return response && response.status === 200 ? response.json() : null;
  }

  async function paintTile(canvas, at) {
    const view = { zoom: at.z, left: at.x * TILE, top: at.y * TILE, width: TILE, height: TILE };
    const tile = await post("/map/tile", view);
    if (!tile) return;
    const image = new Image();
    image.src = tile.image;
    await image.decode();
    const pen = canvas.getContext("2d");
    pen.scale(canvas.width / TILE, canvas.width / TILE);
    pen.drawImage(image, 0, 0, TILE, TILE);
    pen.lineCap = pen.lineJoin = "round";
    for (const [colour, width, lines] of tile.strokes) {
      pen.beginPath();
      for (const line of lines) {
        pen.moveTo(line[0], line[1]);
        for (let i = 2; i < line.length; i += 2) pen.lineTo(line[i], line[i + 1]);
      }
      pen.strokeStyle = colour;
      pen.lineWidth = width;
      pen.stroke();
    }
    const [colour, radius, dots] = tile.dots;
    pen.beginPath();
    for (let i = 0; i < dots.length; i += 2) {
      pen.moveTo(dots[i] + radius, dots[i + 1]);
      pen.arc(dots[i], dots[i + 1], radius, 0, 2 * Math.PI);
    }
    pen.fillStyle = colour;
    pen.globalAlpha = 0.6;
    pen.fill();
  }

  const BaseLayer = L.GridLayer.extend({
    createTile(at, done) {
      const canvas = element("canvas", "");
      canvas.width = canvas.height = TILE * Math.min(Math.ceil(window.devicePixelRatio), 3);
      paintTile(canvas, at).finally(() => done(null, canvas));
      return canvas;
    },
  });

  async function showLabels() {
    const request = ++labelRequest, zoom = map.getZoom(), corner = map.getPixelBounds().min, size = map.getSize();
    if (!shown.token || !size.x) return;
    const view = { zoom, left: corner.x, top: corner.y, width: size.x, height: size.y };
    const found = shown.streets ? [] : await post("/map/labels", view);
    if (request !== labelRequest || !found) return;
    labels.clearLayers();
    for (const label of found) {
      const text = element("span", label.is_road ? "road" : "place", null, label.text);
      text.style.transform = `translate(-50%, -50%) rotate(${label.angle_deg}deg)`;
      labels.addLayer(textMarker(map.unproject(corner.add([label.x, label.y]), zoom), text, "names"));
    }
  }

  // Leaflet's translate3d gives each marker a layer of its own, and hundreds stall a browser that has no GPU.
  const FlatMarker = L.Marker.extend({
    _setPos(at) { this.getElement().style.transform = `translate(${at.x}px, ${at.y}px)`; },
  });

  function textMarker(at, text, pane) {
    const icon = L.divIcon({ html: text, className: "label", iconSize: [0, 0] });
    return new FlatMarker(at, { icon, pane, interactive: false, keyboard: false });
  }

  // After a pan round the world, the shapes have to be drawn on the copy that is in view.
  function nearView(points) {
    let previous = map.getCenter().lng;
    return points.map(([lat, lon]) => [lat, (previous = lon + 360 * Math.round((previous - lon) / 360))]);
  }

  function drawShapes(drawing) {
    shapes.clearLayers();
    for (const outline of drawing.outlines) {
      const rings = outline.rings.map(nearView), draw = outline.closed ? L.polygon : L.polyline;
      const style = { interactive: false, fill: false, smoothFactor: 0.05, noClip: !outline.dashes };
      const halo = { ...style, color: "white", weight: outline.width + 2.5, opacity: 0.85 };
      if (outline.width > 1) shapes.addLayer(draw(rings, halo));
      shapes.addLayer(draw(rings, {
        ...style, color: outline.colour, weight: outline.width, dashArray: outline.dashes, lineCap: "butt",
        className: outline.name,
      }));
    }
    for (const mark of drawing.marks) {
      const [at] = nearView([mark.at]), symbol = element("span", `symbol symbol-${mark.symbol}`, null, mark.symbol);
      symbol.style.color = mark.colour;
      shapes.addLayer(textMarker(at, symbol, "markerPane"));
      if (mark.text) shapes.addLayer(textMarker(at, element("span", "mark", null, mark.text), "markerPane"));
    }
  }

  function drawLegend(drawing) {
    legend.replaceChildren();
    const keys = element("div", "keys", legend);
    for (const key of drawing.keys) {
      const row = element("div", "key", keys), sample = element("i", key.line ? "line" : "patch", row);
      if (key.line) sample.style.borderTop = `3px ${key.line} ${key.colour}`;
      else if (key.symbol) Object.assign(sample, { className: "symbol", textContent: key.symbol }).style.color = key.colour;
      else if (key.hatch) sample.style.background = `repeating-linear-gradient(135deg, ${key.colour} 0 3px, ${key.hatch} 3px 4px)`;
      else sample.style.background = key.colour;
      element("span", "", row, key.text);
    }
    if (!drawing.ramp) return;
    const ramp = element("div", "ramp", legend);
    element("div", "", ramp, drawing.ramp.title);
    element("i", "", ramp).style.background = `linear-gradient(to right, ${drawing.ramp.colours.join(",")})`;
    const ticks = element("div", "ticks", ramp);
    for (const tick of drawing.ramp.ticks) element("span", "", ticks, tick);
  }

  function frame(drawing, previous) {
    const points = nearView(drawing.frame), bounds = L.latLngBounds(points);
    const lost = !map.getBounds().contains(points[0]) && String(drawing.frame[0]) !== String((previous.frame || [])[0]);
    if (drawing.view === previous.view && !lost) return;
    // A frame that is still hidden has no size, and would end at zoom 0.
    if (map.getSize().x < 50) return void (shown = { ...shown, view: null });
    map.fitBounds(bounds, { animate: false, paddingTopLeft: [20, 20], paddingBottomRight: [20, 75], maxZoom: 19 });
  }

  function show(drawing) {
    const previous = shown;
    shown = drawing;
    frame(drawing, previous);
    drawShapes(drawing);
    drawLegend(drawing);
    if (drawing.token !== previous.token) map.hasLayer(base) ? base.redraw() : base.addTo(map);
    if (drawing.token !== previous.token || drawing.streets !== previous.streets) showLabels();
    drawing.streets ? streets.addTo(map) : streets.remove();
    base.setOpacity(drawing.streets ? 0.55 : 1);
    if (overlay) overlay.remove();
    overlay = drawing.overlay && L.imageOverlay(drawing.overlay.image, nearView(drawing.overlay.corners), {
      pane: "shading", opacity: 0.8, alt: drawing.overlay.description,
    }).addTo(map);
    if (drawing.feet !== previous.feet) {
      if (scale) scale.remove();
      scale = L.control.scale({ metric: !drawing.feet, imperial: drawing.feet, position: "topright" }).addTo(map);
    }
    map.getContainer().setAttribute("aria-label", drawing.description);
    document.body.dataset.drawn = Number(document.body.dataset.drawn || 0) + 1;
  }

  // The component would hold a click for 250 ms before sending it, so it is sent from here at once.
  function pick(at) {
    const { lat, lng } = at.wrap();
    if (Math.abs(lat) > 85) return;
    window.audit.lastClick = { lat, lng };
    window.Streamlit.setComponentValue({ picked: { lat, lon: lng, at: Date.now() } });
  }

  function start(foliumMap) {
    map = foliumMap;
    // Leaflet rounds corners to whole pixels, which makes a small circle wobble.
    map.latLngToLayerPoint = (at) => map.project(L.latLng(at)).subtract(map.getPixelOrigin());
    map.createPane("shading").style.zIndex = 300;
    map.createPane("names").style.zIndex = 350;
    base = new BaseLayer({ maxZoom: 21, zIndex: 2, updateWhenZooming: false, keepBuffer: 4 });
    streets = L.tileLayer(STREET_TILES, {
      maxNativeZoom: 19, maxZoom: 21, zIndex: 1, referrerPolicy: "origin", attribution: STREET_CREDIT,
    });
    shapes = L.layerGroup().addTo(map);
    labels = L.layerGroup().addTo(map);
    map.attributionControl.setPrefix(false).setPosition("topright");
    const container = map.getContainer();
    legend = element("div", "legend", container);
    L.DomEvent.disableClickPropagation(legend);
    element("div", "crosshair", container, "+").setAttribute("aria-hidden", "true");
    container.setAttribute("role", "application");
    window.frameElement.title = "Map";
    map.on("click", (event) => pick(event.latlng));
    map.on("moveend", showLabels);
    // Leaflet moves the focus by script on a click, which :focus-visible takes for the keyboard.
    container.addEventListener("keyup", () => container.classList.add("by-keyboard"));
    container.addEventListener("pointerdown", () => container.classList.remove("by-keyboard"));
    container.addEventListener("keydown", (event) => {
      if (event.key === "Enter" && event.target === container) pick(map.getCenter());
    });
    new ResizeObserver(() => {
      map.invalidateSize();
      if (shown.view === null) show({ ...shown, view: shown.wanted });
    }).observe(container);
  }

  function draw(encoded) {
    const bytes = Uint8Array.from(atob(encoded), (letter) => letter.charCodeAt(0));
    const drawing = JSON.parse(new TextDecoder().decode(bytes));
    show({ ...drawing, wanted: drawing.view });
  }

  return { start, draw, lastClick: null, shown: () => shown };
})();
