// Shows the legend and the points that belong to the chosen grid. Both tables are keyed by the grid's title.
function followBaseLayer(map, legends, marks) {
  const first = Object.keys(legends)[0];
  if (first === undefined) return;
  const box = L.DomUtil.create("div", "legend");
  const legend = L.control({ position: "bottomleft" });
  legend.onAdd = () => box;
  legend.addTo(map);
  box.innerHTML = legends[first];

  const plain = (html) => new DOMParser().parseFromString(html, "text/html").body.textContent;
  const allMarks = Object.values(marks).map(plain);
  map.on("baselayerchange", (event) => {
    box.innerHTML = legends[event.name];
    setTimeout(() => {
      for (const label of document.querySelectorAll(".leaflet-control-layers-overlays label")) {
        const title = label.textContent.trim();
        const input = label.querySelector("input");
        if (allMarks.includes(title) && input.checked !== (title === plain(marks[event.name] ?? ""))) input.click();
      }
    });
  });
}
