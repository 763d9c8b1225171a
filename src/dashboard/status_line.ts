import { fit, fitEnd, widthOf } from "../report/terminal/fit.ts";
import type { Style } from "../report/terminal/style.ts";

export interface View {
  readonly services: readonly ServiceView[];
  /** Set while keys go to a service. `prompt` is the line that it has not finished. */
  readonly typing?: { readonly name: string; readonly prompt: string };
}

interface ServiceView {
  readonly name: string;
  readonly state: "up" | "restarting" | "down";
  readonly isAlone: boolean;
  /** Whether it has printed while it was hidden. */
  readonly hasNews: boolean;
}

const WIDTHS = [Infinity, 20, 16, 13, 11, 9, 7, 5];

/** One row, of less than `columns`. Where that is too narrow, names give way before keys do. */
export function statusLine({ services, typing }: View, columns: number, style: Style): string {
  const room = columns - 1;
  if (typing) {
    const head = fit(`typing into ${typing.name} (Esc ends) `, room);
    return style.inverse(head) + fitEnd(` ${typing.prompt}`, Math.max(0, room - widthOf(head)));
  }
  const keys = keysFor(services);
  const isMany = services.length > 1;
  const names = services.map(({ name }) => name);
  // In a workspace all are usually `MEMBER.dev`.
  const ending = /\.[^.]+$/.exec(names[0])?.[0];
  const short = isMany && ending && names.every((name) => name.endsWith(ending))
    ? names.map((name) => name.slice(0, -ending.length))
    : names;
  const tabsOf = (spelled: (i: number) => string) =>
    services.map(({ state, isAlone, hasNews }, i) => {
      const text = [isMany && i < 9 && i + 1, spelled(i), state !== "up" && `(${state})`].filter(Boolean).join(" ");
      return isAlone ? `[${text}]` : `${text}${hasNews ? "*" : ""}`;
    });
  const fits = (tabs: string[]) => widthOf(`${tabs.join("  ")} │ ${keys}`) <= room;
  const tabs = [
    tabsOf((i) => names[i]),
    ...WIDTHS.map((width) => tabsOf((i) => services[i].isAlone ? short[i] : abridged(short[i], width))),
    tabsOf((i) => services[i].isAlone ? short[i] : ""),
  ].find(fits);
  if (!tabs) return fit(`${services.find(({ isAlone }) => isAlone)?.name ?? "all"} │ ${keys}`, room);
  const painted = tabs.map((tab, i) => {
    return services[i].isAlone ? style.inverse(tab) : services[i].state === "down" ? style.red(tab) : style.cyan(tab);
  });
  return `${painted.join("  ")} ${style.dim(`│ ${keys}`)}`;
}

/** Names differ at their start, by the member, or at their end, by the script. */
function abridged(name: string, width: number): string {
  if (widthOf(name) <= width) return name;
  const start = fit(name, Math.ceil(width / 2));
  return start + fitEnd(name, width - widthOf(start) + 1).slice(1);
}

function keysFor(services: readonly ServiceView[]): string {
  if (services.length === 1) return "r restart · i type · q quit";
  if (services.some(({ isAlone }) => isAlone)) return "a all · r restart · i type · q quit";
  return `${services.length > 9 ? "Tab" : `1-${services.length}`} show one · r restart all · q quit`;
}
