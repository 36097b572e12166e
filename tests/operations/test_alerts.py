"""The notice that a site shows on every page."""

from harness.client import entries

ALERTS = "system/systemwidealerts"


def test_an_alert_is_public_while_it_is_active(start):
    server = start()
    admin = server.builder().admin
    reader = server.client()
    notice = {"message": "Closed on <Monday>", "active": True, "countdownTo": "2099-01-01T12:00:00Z"}
    for wrong in [{"countdownTo": "soon"}, {"message": "a" * 5001}, {"allowSessions": "some"}]:
        admin.expect(422, "POST", ALERTS, json=notice | wrong)
    alert = admin.create(ALERTS, body=notice)
    admin.expect(400, "POST", ALERTS, json=notice)
    [shown] = entries(reader.get(f"{ALERTS}/search/active"))
    assert notice.items() <= shown.items()
    admin.expect(200, "PUT", alert, json=alert | {"active": False})
    assert entries(reader.get(f"{ALERTS}/search/active")) == []
    assert reader.status("GET", alert) == 404
