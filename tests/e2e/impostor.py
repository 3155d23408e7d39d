"""Speaks to the collector with an enrolled agent's key, and none of its manners."""

import importlib
import json
import sys

import grpc

from processes import ROOT, run


def compile_protos(folder):
    """Returns the messages of link.proto and of observation.proto."""
    protos = (ROOT / "proto").glob("bdawatch/v1/*.proto")
    assert run("protoc", "-I", ROOT / "proto", f"--python_out={folder}", *protos).returncode == 0
    sys.path.insert(0, str(folder))
    return [importlib.import_module(f"bdawatch.v1.{name}_pb2") for name in ("link", "observation")]


def collector_channel(address, ca, key, certificate):
    credentials = grpc.ssl_channel_credentials(ca, key, certificate)
    options = [("grpc.ssl_target_name_override", "collector.bdawatch.internal")]
    return grpc.secure_channel(address, credentials, options)


def dial(state_dir):
    identity = json.loads((state_dir / "identity.json").read_text())
    return collector_channel(
        identity["address"],
        identity["ca_pem"].encode(),
        (state_dir / "agent.key").read_bytes(),
        identity["certificate_pem"].encode(),
    )
