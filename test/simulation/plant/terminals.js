'use strict';
const { dirname } = require('node:path');
const { Poll } = require('../../../dist/src/bus/linux/pty');

const [SERVICE, PTY, LINK] = ['tty/service', 'bus/linux/pty', 'tty/service/link'].map((file) =>
  require.resolve(`../../../dist/src/${file}`),
);

/** The run's own. */
let current;

/** A pseudo-terminal in memory: the kernel's passes bytes on in real time, so that a seed would not repeat. */
class Pty {
  openings = 0;
  written = [];
  #process = [...current.host.running].at(-1);

  constructor(format) {
    this.format = format;
    this.device = `/dev/pts/${current.ptys.push(this) - 1}`;
  }

  get alive() {
    return this.closedAt === undefined && current.host.running.has(this.#process);
  }

  look() {
    return { open: !!this.onData, visited: false, readable: this.written.length > 0, flushed: false };
  }

  read() {
    return this.written.shift();
  }

  write(bytes) {
    this.onData?.(Buffer.from(bytes));
    return bytes.length;
  }

  tidy() {
    return true;
  }

  makeRaw(format) {
    this.format = format;
  }

  close() {
    this.closedAt ??= performance.now();
  }
}

class Link {
  constructor(path) {
    this.path = path;
  }

  leadTo(device) {
    current.links.set(this.path, device);
  }

  remove() {
    current.links.delete(this.path);
  }
}

/** A second copy of the tty's service, which has the stand-ins. Other tests in this process keep the real ones. */
function loadService() {
  const isReplaced = (file) => file === PTY || file.startsWith(dirname(SERVICE));
  const takeOut = () =>
    Object.entries(require.cache).filter(([file]) => isReplaced(file) && delete require.cache[file]);
  const real = takeOut();
  require.cache[PTY] = { loaded: true, exports: { Pty, Poll } };
  require.cache[LINK] = { loaded: true, exports: { Link } };
  require(SERVICE);
  const service = require.cache[SERVICE];
  takeOut();
  Object.assign(require.cache, Object.fromEntries(real));
  return service;
}
const service = loadService();

/** The tty nodes' links and terminals, as programs find them. */
class Terminals {
  ptys = [];
  links = new Map();

  constructor(host) {
    this.host = host;
    host.replace(require.cache, SERVICE, service);
    current = this;
  }

  /** Gives `{ open, closedAt, write }`, or undefined if the path leads nowhere. */
  open(path, onData) {
    const pty = this.ptys.find(({ device }) => device === this.links.get(path));
    if (!pty?.alive) return undefined;
    pty.onData = onData;
    const openedAt = performance.now();
    const { host } = this;
    return {
      get open() {
        return pty.alive;
      },
      get closedAt() {
        return Math.min(pty.closedAt ?? Infinity, host.killedAt.find((at) => at >= openedAt) ?? Infinity);
      },
      write: (text) => pty.written.push(Buffer.from(text)),
    };
  }
}

module.exports = { Terminals };
