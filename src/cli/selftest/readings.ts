import type { Sighting, Survey } from '../../host';

/** One open point of the datasheet, or one erratum, under its name in `board/chip.md`. */
export interface Finding {
  name: string;
  question: string;
  /** `yes`, `no`, `seen`, `not seen` or `not probed`. */
  answer: string;
  tries?: number;
}

type YesOrNo = Exclude<keyof Survey, 'errata' | 'automaticRts'>;

const POINTS: [name: string, key: YesOrNo, question: string][] = [
  ['U1', 'secondFlagInterrupts', 'A flag interrupts while another of its register is set'],
  ['U2', 'signalsErrorOnArrival', 'A bad word interrupts as it arrives, not as it is read'],
  ['U3', 'flowOverridesHold', 'Flow control overrides TxDisabl'],
  ['U4', 'disablesAfterRs485Message', 'RS-485 direction control disables the transmitter after each message'],
  ['U5', 'softResetTakesClock', 'A soft reset of UART0 resets the shared clock'],
  ['flow-gate', 'ignoresFlowUnlessDisabled', 'Flow control governs only while TxDisabl is set'],
  ['synch-is-hold', 'synchIsHold', 'Flow control overrides SynchEn too'],
  ['sleep-flag', 'hidesSleepFlag', 'SleepInt reads 0 once the clock has stopped'],
  ['special-pairs', 'detectsOnlyPairs', 'Four special characters are detected only as pairs'],
];

const ERRATA: [name: string, key: keyof Survey['errata'], question: string][] = [
  ['E1', 'E1', 'A word written to a running transmitter is lost'],
  ['last-word', 'lastWord', 'A word written to a held transmitter is lost'],
  ['E2', 'E2', 'A word read as another arrives comes twice'],
  ['E3', 'E3', 'The transmit level is wrong as it moves'],
  ['E4', 'E4', 'The receive level is wrong as it moves'],
];

const NOT_PROBED = 'not probed';
const sighted = (sighting?: Sighting) =>
  sighting ? { answer: sighting.seen ? 'seen' : 'not seen', tries: sighting.tries } : { answer: NOT_PROBED };

export function findingsOf(survey: Survey | undefined): Finding[] {
  const answerOf = (key: YesOrNo) => (survey?.[key] === undefined ? NOT_PROBED : survey[key] ? 'yes' : 'no');
  return [
    ...POINTS.map(([name, key, question]) => ({ name, question, answer: answerOf(key) })),
    ...ERRATA.map(([name, key, question]) => ({ name, question, ...sighted(survey?.errata[key]) })),
    {
      name: 'U6-U30',
      question: 'The other open points, where the driver is right on each reading',
      answer: NOT_PROBED,
    },
  ];
}
