// Builds the views, in the order in which they are to be drawn.

setLimits(data.limits.map(withColumn));
setUpSliders();
setUpSummary();
setUpDownloads();
setUpDesign();
setUpScatter();
setUpPairs();
setUpParallel();
setUpHistograms();
setUpTables();
refresh(views);

byId("print").onclick = () => print();
addEventListener("beforeprint", () => layOutFor(true));
addEventListener("afterprint", () => layOutFor(false));
addEventListener("resize", () => refresh(views.filter((view) => view.plot)));
