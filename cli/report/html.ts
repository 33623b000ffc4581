/**
 * A whole report as one page, which needs no script and no other file.
 *
 * @module
 */
import { createHash } from "node:crypto";
import { dirname, relative, resolve, sep } from "node:path";
import manifest from "../../deno.json" with { type: "json" };
import { count, NO_COLOUR } from "../io/terminal.ts";
import { coverageText } from "./coverage_text.ts";
import { findingText } from "./finding_text.ts";
import { guardsText, guardText, siteRow } from "./guards.ts";
import { Sources } from "./html_source.ts";
import { type Content, Markup, table, tag } from "./markup.ts";
import { mutantsText } from "./mutants.ts";
import type { Report, ReportedFinding } from "./report.ts";
import { levelTexts, machineText } from "./simulated.ts";
import { fateText, verdictText } from "./summary.ts";

function paragraphs(text: string): Content {
  return text.split("\n").filter(Boolean).map((line) => tag("p", {}, line));
}

function settings(report: Report): Content {
  const { platform, simulated, missing = [], files = [], seed, schedules } = report;
  const rows: [string, string | undefined][] = [
    ["Files", files.join(", ")],
    ["Platform", platform],
    ["Machine", machineText(report)],
    ["Declared level", levelTexts(report).join("; ")],
    ["CPUs", simulated && String(simulated.cpus)],
    ["Faults injected", simulated && (simulated.faults.join(", ") || "none")],
    [
      "Stubs",
      missing.filter(({ stubbed }) => stubbed).map(({ name }) => name).join(", ") || "none",
    ],
    ["Search", `${count(schedules)} schedules from seed ${seed}`],
    ["Page made by", `qsafe ${manifest.version}`],
  ];
  return tag(
    "table",
    {},
    rows.map(([name, text]) => text && tag("tr", {}, tag("th", {}, name), tag("td", {}, text))),
  );
}

/** Writes the sections of one page. */
class Page {
  readonly #report: Report;
  readonly #folder: string;
  readonly #sources: Sources;

  constructor(report: Report, path: string) {
    [this.#report, this.#folder, this.#sources] = [
      report,
      dirname(resolve(path)),
      new Sources(report),
    ];
  }

  #timeline({ timeline }: ReportedFinding, text: string): Content {
    const parts = timeline && relative(this.#folder, resolve(timeline)).split(sep);
    return parts &&
      tag("p", {}, tag("a", { href: `./${parts.map(encodeURIComponent).join("/")}` }, text));
  }

  #finding(finding: ReportedFinding, number: number): Content {
    const { rule, severity, message, sites, consequence, baseline } = finding;
    const all = [
      ...sites,
      ...consequence?.sites.map((site) => ({ label: "the harm is done here", ...site })) ?? [],
    ];
    for (const site of all) {
      this.#sources.mark(
        site,
        severity,
        `#f${number}`,
        `finding ${number}, ${rule}: ${site.label ?? message}`,
      );
    }
    return tag(
      "article",
      { id: `f${number}`, class: severity },
      tag(
        "h3",
        {},
        `${number}. `,
        tag("span", { class: "severity" }, `${severity}[${rule}]`),
        `: ${message}`,
        baseline && " (in the baseline)",
      ),
      all.map((site) => [
        tag("p", {}, this.#sources.link(site), site.label && `: ${site.label}`),
        tag("pre", { class: "faint" }, `    ${this.#sources.textOf(site)?.trim() ?? ""}`),
      ]),
      paragraphs(findingText({ ...finding, message: "" })),
      this.#timeline(finding, "Timeline"),
      consequence && this.#timeline(consequence, "Timeline of its consequence"),
    );
  }

  findings(): Content {
    const findings = this.#report.findings.filter(({ waived, assumed }) =>
      waived === undefined && !assumed
    );
    const assumed = this.#report.findings.filter(({ waived, assumed }) =>
      waived === undefined && assumed
    );
    return [
      findings.length === 0
        ? tag("p", {}, "None.")
        : findings.map((each, at) => this.#finding(each, at + 1)),
      assumed.length > 0 &&
      tag("p", {}, "These failures rest on a made-up value, and are no errors:"),
      assumed.map((each, at) => this.#finding(each, findings.length + at + 1)),
    ];
  }

  coverage(): Content {
    const { coverage, missing = [] } = this.#report;
    const names = missing.map((
      each,
    ) => [each.name, this.#sources.link(each), fateText(each), each.definedIn]);
    return [
      tag("pre", {}, coverageText(coverage) || "Not measured."),
      table(["Missing name", "Used at", "Outcome", "Defined in"], names),
    ];
  }

  guards(): Content {
    const { shared } = this.#report;
    const rows = (shared ?? []).map((variable) => [
      tag("code", {}, variable.name),
      variable.status,
      guardText(variable),
      variable.status !== "guarded" && variable.status !== "read-only" &&
      variable.sites.map((use) => {
        const [access, , caller, held] = siteRow(use);
        return tag("div", {}, this.#sources.link(use), ` ${access} in ${caller}; holds ${held}`);
      }),
    ]);
    return [
      paragraphs(guardsText(shared).split("\n")[0] || "Not measured."),
      table(["Variable", "Status", "Guard", "Accesses"], rows),
    ];
  }

  mutants(): Content {
    const { mutants } = this.#report;
    const rows = (mutants ?? []).toSorted((a, b) =>
      +(a.status === "noticed") - +(b.status === "noticed")
    ).map((mutant) => {
      const { status, kind, routine, rule, note } = mutant;
      if (status === "survived") {
        this.#sources.mark(
          mutant,
          "survivor",
          "#mutants",
          `no error shows without this ${routine}()`,
        );
      }
      return [status, kind, `${routine}()`, this.#sources.link(mutant), rule ?? note];
    });
    const summary = mutantsText(mutants).split("\n")[0] ||
      "Not searched: give --mutants to qsafe check.";
    return [
      paragraphs(summary),
      table(["Status", "Kind", "Taken away", "At", "Noticed by, or note"], rows),
    ];
  }

  waivers(): Content {
    const { findings, unusedWaivers = [] } = this.#report;
    const rows = [
      ...findings.filter(({ waived }) => waived !== undefined).map(
        ({ waiver, waived, rule, message, sites: [site] }) => {
          if (site) this.#sources.mark(site, "waived", "#waivers", `${rule}, waived: ${waived}`);
          return [waiver && this.#sources.link(waiver), waived, [
            `[${rule}] ${message} `,
            site && this.#sources.link(site),
          ]];
        },
      ),
      ...unusedWaivers.map((
        each,
      ) => [this.#sources.link(each), each.reason, "It matches nothing."]),
    ];
    return table(["Waiver", "Reason", "Finding"], rows) || tag("p", {}, "None.");
  }

  /** It must come last, since the others leave their marks on it. */
  source(): Content {
    return [
      tag("p", { class: "faint" }, "A line with + ran, and one with - did not."),
      this.#sources.listing(),
    ];
  }
}

/** The page of a report, to be saved at `path`. */
export function formatHtml(report: Report, path: string): string {
  const page = new Page(report, path);
  const sections: [id: string, title: string, body: Content][] = [
    ["simulated", "What was simulated", settings(report)],
    ["findings", "Findings", page.findings()],
    ["coverage", "Coverage", page.coverage()],
    ["guards", "Guard map", page.guards()],
    ["mutants", "Mutants", page.mutants()],
    ["waivers", "Waivers", page.waivers()],
    ["source", "Source", page.source()],
  ];
  const style = Deno.readTextFileSync(new URL("./page/style.css", import.meta.url)).replaceAll(
    "\r\n",
    "\n",
  );
  const policy = `default-src 'none'; style-src 'sha256-${
    createHash("sha256").update(style).digest("base64")
  }'`;
  const subject = (report.simulated?.modules.map(({ name }) => name) ?? []).join(", ") || "qsafe";
  const head = [
    new Markup(`<meta charset="utf-8"><meta name="viewport" content="width=device-width">`),
    new Markup(
      `<meta http-equiv="Content-Security-Policy" content="${policy}"><style>${style}</style>`,
    ),
    tag("title", {}, `${subject}: ${report.verdict}`),
  ];
  const body = [
    tag("h1", {}, `${subject}: `, tag("span", { class: report.verdict }, report.verdict)),
    paragraphs(
      verdictText({ ...report, simulated: undefined }, NO_COLOUR).split("\n").reverse().join("\n"),
    ),
    tag("nav", {}, sections.map(([id, title]) => tag("a", { href: `#${id}` }, title))),
    sections.map(([id, title, content]) => tag("section", { id }, tag("h2", {}, title), content)),
  ];
  return `<!doctype html>\n${
    tag("html", { lang: "en" }, tag("head", {}, head), tag("body", {}, body)).html
  }\n`;
}
