"""Times ICANN's lgr-core. Reads a job as JSON on standard input and prints seconds as JSON."""

import json
import logging
import sys
import time

from lgr.exceptions import LGRException
from lgr.parser.rfc3743_parser import RFC3743Parser
from lgr.parser.xml_parser import XMLParser
from munidata.database import PICUDatabase


class Database(PICUDatabase):
    """lgr-core asks for the Unicode version, and refuses rulesets that are newer."""

    def get_unicode_version(self):
        return "15.1.0"


def timed(action):
    start = time.perf_counter()
    result = action()
    return time.perf_counter() - start, result


def load(path, database):
    parser = XMLParser(path) if path.endswith(".xml") else RFC3743Parser(path)
    parser.unicode_database = database
    ruleset = parser.parse_document()
    ruleset.unicode_database = database
    return ruleset


def index_label(ruleset, label):
    try:
        return ruleset.generate_index_label(label)
    except LGRException:
        return None


def main():
    logging.disable(logging.CRITICAL)
    job = json.load(sys.stdin)
    database = Database("libicuuc.so.72", "libicui18n.so.72", "72")
    seconds, ruleset = timed(lambda: load(job["table"], database))

    def labels(name):
        return [tuple(map(ord, label)) for label in job.get(name, [])]

    def check(label):
        return ruleset.test_label_eligible(label, collect_log=False)

    def variants(label):
        return sum(1 for _ in ruleset.compute_label_disposition(label, collect_log=False))

    to_check, to_expand, to_index = labels("check"), labels("variants"), labels("index")
    for label in to_check[:20]:
        check(label)
    json.dump(
        {
            "load": seconds,
            "check": [timed(lambda: check(label))[0] for label in to_check],
            "variants": timed(lambda: [variants(label) for label in to_expand])[0],
            "index": timed(lambda: [index_label(ruleset, label) for label in to_index])[0],
        },
        sys.stdout,
    )


main()
