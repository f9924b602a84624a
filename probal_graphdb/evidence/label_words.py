"""The words that screens put in their labels. A new convention is a new word here."""

import re


def _whole(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?i)(?<![^\W_])(?:{pattern})(?![^\W_])")


WORD = re.compile(r"[^\W_]+")
COMBINED = re.compile(r"[^\W_] ?[+&] ?[^\W_]")  # two perturbations; a strand stands as in _+_
LISTED = re.compile(rf"[,;|]|{COMBINED.pattern}")

UNASSIGNED = re.compile(
    r"(?i)|\W+|none|null|nan?|n/a|<na>|negative|unassigned|unknown|undetermined|ambiguous"
    r"|(no|multi|multiple)[-_ ]?(guides?|s?grnas?|calls?)|multi(ple|plet)?|doublet"
)
CONTROL = _whole(
    r"(?:(?:s[ghi]|g)?(?:"
    r"non?[-_ ]?target(?:ing|ed)?|(?:neg(?:ative)?[-_ ]?)?(?:controls?|ctr?l)|neg|ntc?|nc"
    r"|scr(?:ambled?)?|safe(?:[-_ ]?(?:targeting|harbou?r))?|intergenic|no[-_ ]?site|mock"
    r"|empty(?:[-_ ]?vector)?|aavs1|rosa26|e?gfp|luc(?:iferase)?|wild[-_ ]?type|wt(?!\d)"
    r"|unperturbed|untreated|obs(?:ervational)?|baseline|dmso|vehicle"
    r")|s[ghi]lacz)(?:(?:s?g(?:rna)?|guide)?\d+)?"
)
_KNOCKOUT = r"k[od]|oe|knock[-_ ]?(?:out|down)|del(?:ta|etion)?|[\u0394\u2206]|mut(?:ant)?|null|vs"
KNOCKOUT = _whole(_KNOCKOUT)
GUIDE = re.compile(rf"(?i)(?:(?:s[ghi]|g)(?:rna)?|guide|{_KNOCKOUT})?\d*")
USUAL = re.compile(
    rf"{GUIDE.pattern}|[a-z]\d*|\d+[a-z]|(?:rep(?:licate)?|clone|sample|exon|day|tss)\d*"
    r"|crispr[ian]?|rnai|knock|out|down|targeting|(?:p\d)+|[acgt]{8,}|ens[a-z]{1,5}\d+"
    r"|(?-i:p[A-Z]+\d+)"
)

_PREFIXES = ("sg", "sgRNA", "gRNA", "del", "delta", "\u0394", "\u2206")
_BEFORE_A_CAPITAL = ("sh", "si", "shRNA", "siRNA", "g", "d", "ko", "kd", "oe", "CRISPRi", "CRISPRa")
_SUFFIX = re.compile(r"(?=((?:s[ghi]|g)(?:RNA)?\d+|guide\d+|K[OD]|k[od]|OE|del|\u0394|\u2206)$)")


def after_prefix(word: str) -> list[int]:
    """Where a gene may start in a word such as sgTP53. SHANK3 and Shank3 have no prefix."""
    capital = [n for n in _BEFORE_A_CAPITAL if word[len(n) : len(n) + 1].isupper()]
    return [len(prefix) for prefix in (*_PREFIXES, *capital) if word.startswith(prefix)]


def before_suffix(word: str) -> list[int]:
    """Where a gene may end in a word such as TP53g2."""
    return [found.start() for found in _SUFFIX.finditer(word)]
