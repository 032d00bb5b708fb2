import type { AnswerRule } from '../types';
import type { FarEnd } from './far-end';
import { parseHex, parseTokens, type Step } from './tokens';

/** Makes a far end answer what it hears, by rules. */
export class Script {
  private rules: { when: Buffer; send: Step[]; left: number }[] = [];
  /** The newest bytes since the last answer, as many as the longest rule needs. */
  private heard: number[] = [];
  private longest = 0;

  constructor(private readonly far: FarEnd) {
    far.listeners.push((byte) => this.hear(byte));
  }

  load(rules: readonly AnswerRule[]): void {
    this.rules = rules.map((rule) => ({
      when: parseHex(rule.when),
      send: parseTokens(rule.send),
      left: rule.times ?? Infinity,
    }));
    this.longest = Math.max(0, ...this.rules.map((rule) => rule.when.length));
    this.heard = [];
  }

  private hear(byte: number): void {
    const heard = this.heard;
    if (heard.push(byte) > this.longest) heard.shift();
    const rule = this.rules.find(
      ({ when, left }) => left > 0 && when.every((wanted, i) => heard[heard.length - when.length + i] === wanted),
    );
    if (!rule) return;
    rule.left--;
    this.heard = [];
    this.far.send(rule.send);
  }
}
