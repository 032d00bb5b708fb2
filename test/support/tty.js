'use strict';
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { makeRaw, readFormat } = require('../../dist/src/bus/linux/termios');

const { O_RDWR, O_NOCTTY, O_NONBLOCK } = fs.constants;

function orNothing(call) {
  try {
    return call();
  } catch (error) {
    if (error.code !== 'EAGAIN') throw error;
    return 0;
  }
}

/** For the tests of one `describe`: a path for a link in a `folder` of its own, and a `program` that opens it. */
exports.useLink = function useLink() {
  const place = { folder: '', link: '', undo: [] };
  before(function () {
    if (process.platform !== 'linux') this.skip();
  });
  beforeEach(() => {
    place.folder = fs.mkdtempSync(path.join(os.tmpdir(), 'max3109-tty-'));
    place.link = path.join(place.folder, 'tty');
  });
  afterEach(() => {
    for (const step of place.undo.splice(0)) step();
    fs.rmSync(place.folder, { recursive: true });
  });

  place.program = () => {
    let fd = fs.openSync(place.link, O_RDWR | O_NOCTTY | O_NONBLOCK);
    const close = () => void (fd &&= fs.closeSync(fd));
    place.undo.push(close);
    return {
      fd,
      close,
      format: () => readFormat(fd),
      set: (baud, twoStopBits = false) => makeRaw(fd, { baud, twoStopBits }),
      write: (bytes) => orNothing(() => fs.writeSync(fd, Buffer.from(bytes))),
      read() {
        const into = Buffer.alloc(128 * 1024);
        let length = 0;
        for (let more; (more = orNothing(() => fs.readSync(fd, into, length, into.length - length)));) length += more;
        return into.subarray(0, length);
      },
    };
  };
  return place;
};

exports.ALL_BYTES = Buffer.from(Array.from({ length: 256 }, (_, i) => i));
