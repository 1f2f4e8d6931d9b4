"""Writes a table by age and sex as some publisher might, and answers a reader's questions on it."""

import csv
import gzip
import io
from typing import NamedTuple

import openpyxl


class Language(NamedTuple):
    sexes: tuple[str, str, str]
    age: str
    sex: str
    total: str
    band: str
    open_band: str


LANGUAGES = [
    Language(("Males", "Females", "Total"), "Age", "Sex", "All ages", "{a}-{z}", "{a}+"),
    Language(("Men", "Women", "Persons"), "Age group", "", "Total", "{a} to {z}", "{a} and over"),
    Language(("M", "F", "T"), "age", "sex", "TOTAL", "Y{a}-{z}", "Y_OPEN"),
    Language(("män", "kvinnor", "totalt"), "ålder", "kön", "totalt", "{a}-{z} år", "{a}+ år"),
    Language(
        ("männlich", "weiblich", "Insgesamt"),
        *("", "", "Insgesamt", "{a} bis unter {b} Jahre", "{a} Jahre und mehr"),
    ),
    Language(
        ("Mannen", "Vrouwen", "Totaal"),
        *("Leeftijd", "Geslacht", "Totaal", "{a} tot {b} jaar", "{a} jaar of ouder"),
    ),
    # The reader knows none of the words below.
    Language(("Erkek", "Kadın", "Toplam"), "Yaş", "Cinsiyet", "Hepsi", "{a}-{z}", "{a} ve üzeri"),  # noqa: RUF001
    Language(("férfi", "nő", "együtt"), "Korcsoport", "Nem", "Mind", "{a}-{z}", "{a} felett"),
    Language(("H", "M", "Ambos"), "Edad", "Sexo", "Total", "{a} a {z} años", "{a} y más"),
]
STARTS = range(0, 90, 5)


class Publication:
    """`figures` has men's and women's for each of STARTS. Only counts have totals that add up."""

    def __init__(self, draw, figures, heading, counts):
        self.draw, self.heading, self.counts = draw, heading, counts
        self.language = language = draw.choice(LANGUAGES)
        ages = [language.band.format(a=a, z=a + 4, b=a + 5) for a in STARTS[:-1]]
        ages.append(language.open_band.format(a=STARTS[-1]))
        self.meanings = {ages[-1]: f"{STARTS[-1]}+", language.total: "total"}
        self.meanings |= dict(zip(language.sexes, ("male", "female", "total"), strict=True))
        self.unit = draw.choice([1, 1, 1000]) if counts else 1
        self.mark = draw.choice(["", "", ",", "."]) if counts and self.unit == 1 else ""
        self.title, self.notes = [], []

        men, women = ([n / self.unit if self.unit > 1 else n for n in sex] for sex in figures)
        # Women come first, so that no order is assumed.
        by_sex = {language.sexes[1]: women, language.sexes[0]: men}
        combine = sum if counts else lambda each: sum(each) / len(each)
        if draw.random() < 0.5:
            by_sex[language.sexes[2]] = list(map(combine, zip(men, women, strict=True)))
        self.table = {sex: dict(zip(ages, each, strict=True)) for sex, each in by_sex.items()}
        self.has_total, has_broad_band = draw.random() < 0.5, draw.random() < 0.3
        for sex, each in by_sex.items():
            if has_broad_band:
                self.table[sex][language.band.format(a=50, z=69, b=70)] = combine(each[10:14])
            if self.has_total:
                self.table[sex][language.total] = combine(each)

    def damage(self):
        """Loses a band, or mistypes a figure that a total covers."""
        age = list(self.table[self.language.sexes[0]])[self.draw.randrange(1, 9)]
        if self.counts and self.has_total and self.draw.random() < 0.5:
            self.table[self.language.sexes[0]][age] *= 3
        else:
            for by_age in self.table.values():
                del by_age[age]

    def long(self):
        flagged, old = self.draw.random() < 0.5, self.draw.random() < 0.5
        places = self.draw.choice([["Here"], ["Here", "There"]])
        rows = [
            [place, year, sex, age, figure if (place, year) == ("Here", 2021) else figure * 2]
            + ["p" * (year == 2021 and place == "Here")] * flagged
            for place in places
            for year in ([2019, 2021] if old else [2021])
            for sex, by_age in self.table.items()
            for age, figure in by_age.items()
        ]
        words = self.language
        return [["Country", "Year", words.sex, words.age, self.heading] + ["Flag"] * flagged, *rows]

    def merged_cells(self):
        rows = [
            ["" if index else sex, age, figure]
            for sex, by_age in self.table.items()
            for index, (age, figure) in enumerate(by_age.items())
        ]
        return [[self.language.sex, self.language.age, self.heading], *rows]

    def sexes_across(self):
        self.title.append([f"{self.heading} by age"])
        extra = self.draw.choice([[], ["% of all"], ["Xq"]])
        self.meanings["Xq"] = "ignore"
        ages = next(iter(self.table.values()))
        rows = [
            [age, *(by_age[age] for by_age in self.table.values())]
            + [round(self.draw.uniform(1, 9), 1) for _ in extra]
            for age in ages
        ]
        return [[self.language.age, *self.table, *extra], *rows]

    def ages_across(self):
        self.title.append([f"{self.heading} by age"])
        rows = [["Here", sex, *by_age.values()] for sex, by_age in self.table.items()]
        return [["Area", self.language.sex, *next(iter(self.table.values()))], *rows]

    def stacked(self):
        rows = []
        for sex, by_age in self.table.items():
            rows += [["Table 7"], [sex], [], [self.language.age, self.heading], *by_age.items(), []]
        return rows

    def sections(self):
        rows = [[self.language.age, self.heading]]
        for sex, by_age in self.table.items():
            rows += [[sex, ""], *by_age.items()]
        return rows

    def rows(self):
        layouts = [self.long, self.long, self.merged_cells, self.sexes_across, self.ages_across]
        body = self.draw.choice([*layouts, self.stacked, self.sections])()
        if self.unit > 1:
            said = self.draw.choice(["Figures in thousands", "Unit: thousand", "x 1 000"])
            if self.draw.random() < 0.5:
                self.title.append([said])
            else:
                self.notes += [[], [f"Note: {said}"]]
        self.notes += self.draw.choice(
            [[], [[], ["Source:"], ["A statistics office, 2022"], ["Made on 3 May 2023"]]]
        )
        return [*self.title, *[[]] * bool(self.title), *body, *self.notes]

    def save(self, folder):
        rows, delimiter = self.rows(), self.draw.choice([",", ";", "\t", None])
        if delimiter is None:
            book = openpyxl.Workbook()
            for row in rows:
                book.active.append(list(row))
            book.save(folder / "table.xlsx")
            return folder / "table.xlsx"
        if delimiter == "," and self.mark == ".":
            self.mark = ","
        self.decimal = "," if self.mark == "." or (delimiter == ";" and not self.mark) else "."
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter).writerows(map(self.typed, row) for row in rows)
        data = text.getvalue().encode(self.draw.choice(["utf-8", "utf-8-sig", "utf-16"]))
        (folder / "table.csv").write_bytes(self.draw.choice([bytes, bytes, gzip.compress])(data))
        return folder / "table.csv"

    def typed(self, cell):
        if isinstance(cell, float):
            digits = 3 if self.unit > 1 else 6
            return f"{cell:.{digits}f}".replace(".", self.decimal)
        if isinstance(cell, int) and cell not in (2019, 2021):
            return f"{cell:,}".replace(",", self.mark)
        return cell

    def answer(self, setting):
        """With each blank filled in, as by someone who knows the file."""
        setting = dict(setting)
        if "labels" in setting:
            setting["labels"] = {
                label: self.meanings[label] if meaning in ("SEX", "AGES", "MEANING") else meaning
                for label, meaning in setting["labels"].items()
            }
        if setting.get("per") == "NUMBER":
            setting["per"] = self.unit
        if setting.get("thousands_mark") == "MARK":
            setting["thousands_mark"] = self.mark or "none"
        return setting
