import { existsSync } from 'node:fs';
import { machine } from 'node:os';

/** What decides which native builds can run here, and which advice helps. */
export interface System {
  /** Node's, which on a 32-bit Raspberry Pi OS is `arm` even under a 64-bit kernel. */
  arch: string;
  /** As `uname -m` gives it. */
  machine: string;
  /** Such as `2.36`. Undefined on musl. */
  glibc?: string;
}

let known: System | undefined;

export function thisSystem(): System {
  if (known) return known;
  const { header } = process.report.getReport() as { header: { glibcVersionRuntime?: string } };
  return (known = { arch: process.arch, machine: machine(), glibc: header.glibcVersionRuntime });
}

/** By the marks that Docker, Podman, systemd-nspawn, LXC and Kubernetes leave. */
export function inContainer(): boolean {
  const { container, KUBERNETES_SERVICE_HOST } = process.env;
  return Boolean(container || KUBERNETES_SERVICE_HOST) || ['/.dockerenv', '/run/.containerenv'].some(existsSync);
}
