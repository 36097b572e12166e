"""Relationships, and the virtual metadata that they give."""

import random

import pytest

from harness import deposits
from harness.builder import day, unique
from harness.client import entries, ids, op, values
from harness.servers import ROOT
from harness.world import AUTHOR
from support import differs
from support.database import let_a_day_pass
from support.records import withdraw
from support.search import facets, hits, search, total

AUTHORS = "dc.contributor.author"
BY_LABEL = "core/relationships/search/byLabel"


def person(make, family=None, **fields):
    return make.entity("Person", person_familyName=family or unique("Name"), **fields)


def authored(make, *families, **fields):
    """A publication, its authors and their relationships."""
    work = make.entity("Publication", **fields)
    people = [person(make, family) for family in families]
    return work, people, [make.relate(work, AUTHOR, one) for one in people]


def authors(client, work):
    return values(client.get(work), AUTHORS)


def test_the_default_model(anonymous):
    types = anonymous.all("core/relationshiptypes")
    assert len(types) == 10
    of_person = anonymous.all(anonymous.get("core/entitytypes/label/Person"), "relationshiptypes")
    assert {one["leftwardType"] for one in of_person} == {AUTHOR, "isProjectOfPerson", "isOrgUnitOfPerson"}
    assert anonymous.all("core/relationshiptypes/search/byEntityType", type="Person") == of_person
    anonymous.expect(400, "GET", "core/relationshiptypes/search/byEntityType", params={"type": "Nothing"})


def test_a_relationship_lends_values_to_reads_and_to_search(admin, anonymous, make):
    work = make.entity("Publication", dc_contributor_author="Plain, Pat")
    family = unique("Okafor")
    author = person(make, family, person_givenName="Ben", person_identifier_orcid="0000-0001")
    link = make.relate(work, AUTHOR, author)
    assert (link["leftPlace"], link["rightPlace"], link["_links"]["rightItem"]["href"]) == (1, 0, admin.url(author))
    seen = anonymous.get(work, embed="relationships")
    assert values(seen, AUTHORS) == ["Plain, Pat", f"{family}, Ben"]
    assert seen["metadata"][AUTHORS][1]["authority"] == f"virtual::{link['id']}"
    assert values(seen, "person.identifier.orcid") == ["0000-0001"]
    assert values(seen, f"relation.{AUTHOR}") == values(seen, f"relation.{AUTHOR}.latestForDiscovery") == [author["id"]]
    assert (
        ids(entries(seen["_embedded"]["relationships"])) == ids(anonymous.all(author, "relationships")) == [link["id"]]
    )
    assert values(anonymous.get(author), "relation.isPublicationOfAuthor") == [work["id"]]
    found = search(anonymous, family, configuration="publication")
    assert ids(hits(found)) == [work["id"]]
    assert facets(found)["author"] == {"Plain, Pat": 1, f"{family}, Ben": 1}
    assert ids(hits(search(anonymous, family, configuration="person"))) == [author["id"]]
    assert ids(hits(search(anonymous, f_isAuthorOfPublication=f"{author['id']},equals"))) == [work["id"]]
    assert ids(hits(search(anonymous, f'relation.{AUTHOR}:"{author["id"]}"'))) == [work["id"]]


@differs("DSpace's index keeps what a related item used to lend")
def test_the_index_follows_a_change_to_the_related_item(admin, anonymous, make):
    family = unique("Okafor")
    work, [author], _ = authored(make, family)
    renamed = unique("Eze")
    admin.patch(author, op("replace", "/metadata/person.familyName/0", {"value": renamed}))
    assert authors(anonymous, work) == [renamed]
    assert [total(search(anonymous, name, configuration="publication")) for name in [family, renamed]] == [0, 1]


@differs("DSpace's index keeps what a related item used to lend")
def test_values_come_along_a_chain(admin, anonymous, make):
    journal = make.entity("Journal", creativeworkseries_issn="1234-5678")
    volume, issue, work = (make.entity(kind) for kind in ["JournalVolume", "JournalIssue", "Publication"])
    make.relate(issue, "isPublicationOfJournalIssue", work)
    make.relate(volume, "isIssueOfJournalVolume", issue)
    make.relate(journal, "isVolumeOfJournal", volume)
    seen = anonymous.get(work)
    assert values(seen, "journal.title") == [journal["name"]]
    assert values(seen, "creativeworkseries.issn") == ["1234-5678"]
    assert values(seen, "relation.isJournalOfPublication") == [journal["id"]]
    title = unique("Annals")
    admin.patch(journal, op("replace", "/metadata/dc.title/0", {"value": title}))
    assert ids(hits(search(anonymous, title, configuration="publication"))) == [work["id"]]


def test_searches(anonymous, make):
    work, [first, _], links = authored(make, "A", "B")
    links.append(make.relate(work, AUTHOR, make.entity("OrgUnit", organization_legalName="C")))
    assert ids(anonymous.all(BY_LABEL, label=AUTHOR, dso=work["id"])) == ids(links)
    assert ids(anonymous.all(BY_LABEL, label=AUTHOR, dso=work["id"], relatedEntityType="OrgUnit")) == ids(links[2:])
    assert ids(anonymous.all(BY_LABEL, label="isPublicationOfAuthor", dso=first["id"])) == ids(links[:1])
    asked = {"typeId": make.relationship_type(work, AUTHOR, first), "focusItem": work["id"], "relatedItem": first["id"]}
    path = "core/relationships/search/byItemsAndType"
    assert ids(anonymous.all(path, relationshipLabel=AUTHOR, **asked)) == ids(links[:1])
    anonymous.expect(422, "GET", path, params=asked | {"relationshipLabel": "isNothing"})
    page = anonymous.get(work, "relationships", size=2, page=1)
    assert len(entries(page)) == 1
    assert page["page"]["totalElements"] == 3


def test_places_and_name_variants(admin, make):
    work, _, [a, b, c] = authored(make, "A", "B", "C", dc_contributor_author="Plain")
    admin.expect(200, "PUT", c, json={"leftPlace": 0, "rightwardValue": "Variant"})
    assert authors(admin, work) == ["Variant", "Plain", "A", "B"]
    admin.delete(a)
    assert authors(admin, work) == ["Variant", "Plain", "B"]
    assert admin.get(b)["leftPlace"] == 2
    admin.expect(200, "PUT", b, "rightItem", uris=[person(make, "D")])
    assert admin.expect(200, "PUT", c, json={})["rightwardValue"] is None
    assert authors(admin, work) == ["C", "Plain", "D"]


@differs("DSpace's places drift when plain and virtual values are mixed")
def test_any_edits_keep_the_order_that_was_asked_for(admin, make):
    rng = random.Random(6)
    work = make.entity("Publication")
    people = make.collection(dspace_entity_type="Person")
    order = []
    links = {}
    for name in map(str, range(60)):
        place = rng.randint(0, len(order))
        other = rng.randrange(max(len(order), 1))
        match rng.choice(["relate", "relate", "type", "move", "put", "remove"] if order else ["relate"]):
            case "relate":
                links[name] = make.relate(work, AUTHOR, make.entity("Person", people, person_familyName=name))
                order.append(name)
            case "type":
                admin.patch(work, op("add", f"/metadata/{AUTHORS}/{place}", {"value": name}))
                order.insert(place, name)
            case "remove" if order[other] in links:
                admin.delete(links.pop(order.pop(other)))
            case "remove":
                admin.patch(work, op("remove", f"/metadata/{AUTHORS}/{other}"))
                order.pop(other)
            case way:
                place = min(place, len(order) - 1)
                if way == "put" and order[other] in links:
                    admin.expect(200, "PUT", links[order[other]], json={"leftPlace": place})
                else:
                    admin.patch(work, op("move", f"/metadata/{AUTHORS}/{place}", source=f"/metadata/{AUTHORS}/{other}"))
                order.insert(place, order.pop(other))
        assert authors(admin, work) == order
    assert {name: admin.get(link)["leftPlace"] for name, link in links.items()} == {n: order.index(n) for n in links}


@differs("an edit neither stores, changes nor loses a virtual value")
def test_edits_leave_virtual_values_to_their_relationship(admin, make):
    work, _, [link] = authored(make, "A")
    admin.expect(200, "PUT", work, json=admin.get(work))
    refusal = admin.patch(work, op("replace", f"/metadata/{AUTHORS}/0/value", "Other"), status=422)
    assert "relationship" in refusal["message"]
    assert values(admin.patch(work, op("remove", f"/metadata/{AUTHORS}")), AUTHORS) == ["A"]
    admin.delete(link)
    assert [field for field in admin.get(work)["metadata"] if field.startswith(("relation", AUTHORS))] == []


@pytest.mark.parametrize("choice", ["all", "left", "right", "configured", "none", None])
def test_deleting_a_relationship_can_keep_its_values(admin, make, choice):
    work, [author, _], [link, _] = authored(make, "A", "B")
    admin.expect(204, "DELETE", link, params={"copyVirtualMetadata": choice})
    is_kept = choice in ["all", "left", "configured"]
    kept = admin.get(work)["metadata"][AUTHORS]
    copied = [("A", False)] if is_kept else []
    assert [(one["value"], bool(one["authority"])) for one in kept] == [*copied, ("B", True)]
    copied_to_author = [work["id"]] if choice in ["all", "right"] else []
    assert values(admin.get(author), "relation.isPublicationOfAuthor") == copied_to_author


@pytest.mark.parametrize(
    ("choice", "names"),
    [("all", "AB"), ("configured", "AB"), ("its type", "AB"), ("another type", "B"), (None, "B")],
)
def test_deleting_an_item_can_leave_its_values(admin, make, choice, names):
    work, [author, _], [link, _] = authored(make, "A", "B")
    own = make.relationship_type(work, AUTHOR, author)
    asked = {"its type": [own + 1, own], "another type": own + 1}.get(choice, choice)
    admin.expect(204, "DELETE", author, params={"copyVirtualMetadata": asked})
    assert authors(admin, work) == list(names)
    assert admin.status("GET", link) == 404


def test_who_may_relate(admin, outsider, user, make):
    work = make.entity("Publication")
    author = person(make)
    asked = {"params": {"relationshipType": make.relationship_type(work, AUTHOR, author)}}
    outsider.expect(403, "POST", "core/relationships", uris=[work, author], **asked)
    admin.expect(400, "POST", "core/relationships", uris=[author, work], **asked)
    admin.expect(422, "POST", "core/relationships", uris=[work], **asked)
    make.policy(work, "WRITE", user.person)
    link = make.relate(work, AUTHOR, author, user)
    outsider.expect(403, "DELETE", link)
    user.expect(403, "DELETE", link, params={"copyVirtualMetadata": "right"})
    user.expect(204, "DELETE", link, params={"copyVirtualMetadata": "left"})


@differs("a restricted item leaks nothing through a relationship")
@pytest.mark.parametrize("way", ["restrict", "embargo", "withdraw", "delete its collection"])
def test_a_restricted_item_lends_nothing(admin, anonymous, user, make, way):
    secret = unique("Secret")
    work, [hidden, _], [link, shown] = authored(make, secret, "Open", dc_contributor_author="Plain")
    admin.expect(200, "PUT", link, json={"leftPlace": 0, "rightwardValue": f"{secret} variant"})
    make.policy(work, "WRITE", user.person)
    kind = make.relationship_type(work, AUTHOR, hidden)
    {
        "restrict": make.restrict,
        "embargo": make.embargo,
        "withdraw": lambda item: withdraw(admin, item),
        "delete its collection": lambda item: admin.delete(admin.get(item, "owningCollection")),
    }[way](hidden)
    # A deleted collection takes its items and their relationships with it.
    is_deleted = way == "delete its collection"
    for client, refusal in [(anonymous, 401), (user, 403)]:
        replies = [client.get(work, embed="relationships"), client.all(BY_LABEL, label=AUTHOR)]
        replies += [search(client, work["name"]), client.all("core/relationships")]
        assert secret not in str(replies)
        assert hidden["id"] not in str(replies)
        assert authors(client, work) == ["Plain", "Open"]
        assert ids(client.all(work, "relationships")) == [shown["id"]]
        client.expect(404 if is_deleted else refusal, "GET", link)
        assert total(search(client, secret)) == total(search(client, f"relation.{AUTHOR}:{hidden['id']}")) == 0
        assert total(search(client, f_isAuthorOfPublication=f"{hidden['id']},equals")) == 0
    user.expect(404 if is_deleted else 403, "DELETE", link, params={"copyVirtualMetadata": "left"})
    user.expect(
        422 if is_deleted else 403, "POST", "core/relationships", uris=[work, hidden], params={"relationshipType": kind}
    )
    user.patch(work, op("move", f"/metadata/{AUTHORS}/0", source=f"/metadata/{AUTHORS}/1"))
    hidden_author = [] if is_deleted else [f"{secret} variant"]
    assert authors(admin, work) == [*hidden_author, "Open", "Plain"]


def test_the_index_borrows_only_what_is_open_for_good(start):
    server = start()
    make = server.builder()
    anonymous = server.client()
    work, [embargoed, leased], _ = authored(make, "Embargoed", "Leased")
    make.embargo(embargoed, 1)
    make.restrict(leased)
    make.policy(leased, "READ", make.anonymous_group, endDate=day(0))
    server.work()
    assert authors(anonymous, work) == ["Leased"]
    assert facets(search(anonymous))["author"] == {}
    let_a_day_pass(server)
    assert authors(anonymous, work) == ["Embargoed"]
    server.work()
    assert facets(search(anonymous))["author"] == {"Embargoed": 1}


def test_a_depositor_relates_a_draft(anonymous, make):
    collection = make.collection(dspace_entity_type="Publication")
    author = person(make, "A")
    depositor = make.user_in(collection, "submittersGroup")
    form = "/sections/publicationStep"
    draft = deposits.attach(depositor, deposits.new_draft(depositor, collection))
    work = depositor.get(draft, "item")
    make.relate(work, AUTHOR, author, depositor)
    [virtual] = depositor.get(draft)["sections"]["publicationStep"][AUTHORS]
    required = {"dc.title": "T", "dc.date.issued": "2020", "dc.type": "Book"}
    typed = [deposits.typed(field, text, form=form) for field, text in required.items()]
    depositor.patch(draft, op("add", f"{form}/{AUTHORS}", [{"value": "Plain"}, virtual]), deposits.GRANT, *typed)
    deposits.deposit(depositor, draft)
    assert authors(anonymous, work) == ["Plain", "A"]


@differs("clients that know only the usual forms can deposit entities")
def test_the_usual_forms_work_in_a_collection_of_entities(admin, make):
    draft = deposits.complete_draft(admin, make.collection(dspace_entity_type="Publication"))
    assert draft["sections"]["publicationStep"]["dc.title"][0]["value"] == "Bees"
    deposits.deposit(admin, draft)


def test_a_site_has_its_own_model_with_cardinalities(start):
    text = (ROOT / "config/entities.toml").read_text().replace('"JournalIssue"]', '"JournalIssue", "Prize"]', 1)
    added = """[[relationships]]
id = 50
left = { type = "Prize", label = "isWinner", min = 1, max = 2 }
right = { type = "Person", label = "isPrize" }
[virtual]
isWinner = [{ field = "dc.description", from = ["person.email", "person.familyName"] }]
"""
    make = start(config={"entities.toml": text.replace("[virtual]\n", added)}).builder()
    prize = make.entity("Prize")
    people = [person(make, name, person_email="hidden@example.org") for name in "ABC"]
    links = [make.relate(prize, "isWinner", one) for one in people[:2]]
    assert values(make.admin.get(prize), "dc.description") == ["A", "B"]
    third = {"uris": [prize, people[2]], "params": {"relationshipType": 50}}
    assert "only 2" in make.admin.expect(400, "POST", "core/relationships", **third)["message"]
    make.admin.delete(links[0])
    assert "keep 1" in make.admin.expect(400, "DELETE", links[1])["message"]
    make.admin.delete(people[1])
    assert make.admin.all(prize, "relationships") == []
