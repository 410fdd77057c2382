// A page that is opened as a file may not start a worker from another file, but it may start one
// from text. The build defines `searchWorkerSource` above this line.
if (location.protocol === "file:") {
  const source = URL.createObjectURL(new Blob([searchWorkerSource], { type: "text/javascript" }));
  window.Worker = class extends Worker {
    constructor(url, options) {
      super(String(url).includes("/workers/search.") ? source : url, options);
    }
  };
}
