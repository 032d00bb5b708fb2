import { button, element, fill, icon, note } from './dom';
import { knownHost } from './host';
import type { OpenForm } from './open-form';
import { shortPath } from './values';

export interface Offer {
  title: string;
  detail?: string;
  usable: boolean;
  /** What a click puts into the field. */
  value: string | number;
  chosen: boolean;
}

/** The host's devices as buttons that fill in a field. Without `offers`, the host has not answered. */
export function showDevices(
  form: OpenForm,
  property: string,
  offers: Offer[] | undefined,
  whenNone: string,
  choose = (value: Offer['value']) => form.set({ [property]: value }),
): void {
  const place = form.find(`[data-devices="${property}"]`);
  if (!offers) return fill(place);
  if (offers.length === 0) return fill(place, note('info', whenNone));

  const buttons = offers.map(({ title, detail, usable, value }) =>
    button(
      () => choose(value),
      { 'data-value': String(value) },
      !usable && icon('lock'),
      title,
      detail && element('small', {}, detail),
    ),
  );
  // Buttons that only change state are kept, and with them the keyboard's focus.
  const key = JSON.stringify(offers.map((offer) => ({ ...offer, chosen: undefined })));
  if (place.querySelector<HTMLElement>('.max3109-devices')?.dataset.offers !== key) {
    place.replaceChildren(
      element(
        'div',
        { class: 'max3109-devices', 'data-offers': key },
        element('span', {}, form.text('common.onHost')),
        ...buttons,
      ),
      ...(offers.every(({ usable }) => usable) ? [] : [note('info', form.text('common.locked'))]),
    );
  }
  place
    .querySelectorAll('button')
    .forEach((shown, index) => shown.setAttribute('aria-pressed', String(offers[index].chosen)));
}

/** The host's serial ports, by their stable names where they have them. */
export const serialOffers = (chosen: unknown): Offer[] | undefined =>
  knownHost()?.serial.map(({ path, detail }) => ({
    title: shortPath(path),
    detail,
    usable: true,
    value: path,
    chosen: chosen === path || chosen === detail,
  }));
