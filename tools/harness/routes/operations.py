"""The root, monitoring, jobs, scripts, alerts and the audit trail."""

from harness.routes.case import ANYONE, ENTITLED, LOGGED_IN, NOT_TOLD, Case, unchanged
from harness.world import QUIET_ALERT

CASES = [
    # The root and public settings
    Case("GET /api", ANYONE),
    Case("GET /api/config/properties/{name}", ANYONE, ids={"name": "handle.canonical.prefix"}),
    # Monitoring
    Case("GET /actuator", ANYONE),
    Case("GET /actuator/health", ANYONE),
    Case("GET /actuator/info", ENTITLED),
    Case("GET /actuator/prometheus", ENTITLED),
    # Jobs
    Case("GET /api/system/jobs", ENTITLED),
    Case("GET /api/system/jobs/all", ENTITLED, admin_gets=403),
    Case("POST /api/system/jobs/fixity/run", ENTITLED),
    Case("POST /api/system/jobs/harvests/run", ENTITLED),
    Case("POST /api/system/jobs/media/run", ENTITLED),
    Case("POST /api/system/jobs/retry", ENTITLED, status=204),
    Case("POST /api/system/jobs/run", ENTITLED),
    # Scripts and their processes
    Case("GET /api/system/processes", ENTITLED, query="processStatus=COMPLETED&of={process}"),
    Case("GET /api/system/processes/search/byProperty", ENTITLED, query="processStatus=COMPLETED&of={process}"),
    Case("GET /api/system/processes/search/own", LOGGED_IN),
    Case("GET /api/system/scripts", LOGGED_IN),
    Case("GET /api/system/processes/{id}", ENTITLED),
    Case("DELETE /api/system/processes/{id}", ENTITLED),
    Case("GET /api/system/processes/{id}/files", ENTITLED),
    Case("GET /api/system/processes/{id}/files/{type}", ENTITLED, ids={"type": "script_output"}),
    Case("GET /api/system/processes/{id}/filetypes", ENTITLED),
    Case("GET /api/system/processes/{id}/output", ENTITLED),
    Case("GET /api/system/scripts/{id}", ENTITLED, ids={"id": "harvest"}),
    Case(
        "POST /api/system/scripts/{id}/processes",
        ENTITLED,
        ids={"id": "filter-media"},
        properties=[{"name": "-f"}],
        status=202,
    ),
    # Alerts
    Case("GET /api/system/systemwidealerts", ENTITLED, query="of={systemwidealert}"),
    Case("POST /api/system/systemwidealerts", ENTITLED, json=unchanged("systemwidealert"), admin_gets=400),
    Case("GET /api/system/systemwidealerts/search/active", ANYONE),
    Case("GET /api/system/systemwidealerts/{id}", NOT_TOLD),
    Case("PUT /api/system/systemwidealerts/{id}", ENTITLED, json=QUIET_ALERT),
    # The audit trail
    Case("GET /api/audit/entries/search/byObject", ENTITLED, query="uuid={item}"),
    Case("GET /api/audit/entries/{id}", ENTITLED),
]
