"""A variation module for snmpsimd, which takes a recording's live values from a test's URL."""

import json
import urllib.request

answers = {}


def init(**context):
    pass


def shutdown(**context):
    pass


def variate(oid, tag, value, **context):
    if not context["nextFlag"] and not context["exactMatch"]:
        return context["origOid"], tag, context["errorStatus"]
    # One fetch serves a whole poll, so that each level agrees with its gate.
    if str(oid) not in answers:
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(value, timeout=10) as reply:
            answers.update(json.load(reply))
    return oid, tag, answers.pop(str(oid))
