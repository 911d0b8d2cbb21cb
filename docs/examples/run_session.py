"""Starts a session and watches it to its end.

    LIMS_TOKEN=... python3 run_session.py ADDRESS STUDY SUBJECT PROTOCOL
"""
import os
import sys

import grpc
from lims.v1 import recordings_pb2, rig_pb2, rig_pb2_grpc

address, study, subject, protocol = sys.argv[1:]
token = [("authorization", "Bearer " + os.environ["LIMS_TOKEN"])]

with grpc.insecure_channel(address, options=[("grpc.enable_http_proxy", 0)]) as channel:
    sessions = rig_pb2_grpc.SessionsStub(channel)
    request = rig_pb2.StartSessionRequest(study=study, subject=subject, protocol=recordings_pb2.ProtocolChoice(name=protocol))
    started = sessions.Start(request, metadata=token)
    for status in sessions.Watch(rig_pb2.SessionKey(session=started.session), metadata=token):
        print(f"{status.state}: trial {status.trials_done} of {status.trials}, {status.clean_trials} clean")
    print(status.outcome, status.analysis)
