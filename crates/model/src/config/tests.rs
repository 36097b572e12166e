use super::{
    ConfigFile, Home,
    entities::Entities,
    mail::Mail,
    search::{Fields, Search},
    submission::Submissions,
    vocabularies::Vocabularies,
    workflows::Workflows,
};

#[track_caller]
fn assert_mistake<T: ConfigFile>(text: &str, expected: &str) {
    let message = T::parse(text).err().expect("the file should be refused");
    assert!(message.contains(expected), "{message}");
}

#[test]
fn the_default_files_have_no_mistakes() {
    assert_eq!(Entities::parse(Entities::DEFAULT).err(), None);
    assert_eq!(Mail::parse(Mail::DEFAULT).err(), None);
    assert_eq!(Search::parse(Search::DEFAULT).err(), None);
    assert_eq!(Submissions::parse(Submissions::DEFAULT).err(), None);
    assert_eq!(Vocabularies::parse(Vocabularies::DEFAULT).err(), None);
    assert_eq!(Workflows::parse(Workflows::DEFAULT).err(), None);
}

#[test]
fn a_mistake_is_placed_by_lines_and_characters() {
    let text = "\u{feff}[[vocabularies]]\nname = 'a'\nentries = ['é', 'é']";
    assert_mistake::<Vocabularies>(text, "config/vocabularies.toml, line 3, column 17: the value is listed twice");
    assert_mistake::<Workflows>("workflows = []\nstep = 1", "line 2, column 1: unknown field `step`");
}

#[test]
fn mistakes_in_vocabularies() {
    let with = |name: &str, entries: &str| format!("[[vocabularies]]\nname = '{name}'\nentries = [{entries}]\n");
    assert_mistake::<Vocabularies>(&with("a", "'x::y', 'x'"), "its parent `x` must come before it");
    assert_mistake::<Vocabularies>(&with("a/b", ""), "a name may have only letters");
    assert_mistake::<Vocabularies>(&with("a", "").repeat(2), "the name `a` is used twice");
}

#[test]
fn mistakes_in_workflows() {
    assert_mistake::<Workflows>("workflows = []", "there must be a workflow");
    assert_mistake::<Workflows>("workflows = [{ name = 'a', steps = ['b'] }]", "there is no step `b`");
}

#[test]
fn mistakes_in_submissions() {
    let with_field = |field: &str| {
        let start = "definitions = [{ name = 'd', sections = [] }]\nsections = []";
        format!("{start}\nforms = [{{ name = 'f', fields = [{{ label = 'L', {field} }}] }}]")
    };
    assert_mistake::<Submissions>("definitions = []\nsections = []", "there must be a definition");
    assert_mistake::<Submissions>(&with_field("field = 'title'"), "must look like dc.title");
    assert_mistake::<Submissions>(&with_field("field = 'dc.type', input = 'list'"), "needs a `vocabulary`");
    // This one would be valid within the brackets that are put around a pattern.
    assert_mistake::<Submissions>(&with_field("field = 'dc.type', pattern = 'a)(b'"), "the pattern is not valid");
}

#[test]
fn mistakes_in_search() {
    let with = |filter: &str, browse: &str| {
        format!(
            "text = {{ high = [], medium = [], highlighted = [] }}
             sorts = []
             configurations = [{{ names = ['default'], covers = 'archive', sorts = ['score'] }}]
             filters = [{filter}]
             browses = [{browse}]"
        )
    };
    assert_mistake::<Search>(&with("{ name = 'f', fields = ['@size'] }", ""), "there is no field `@size`");
    assert_mistake::<Search>(&with("", "{ name = 'b' }"), "needs either `sort` or `filter`");
    assert_mistake::<Search>(&with("", "{ name = 'b', filter = 'f' }"), "there is no filter `f`");
}

#[test]
fn mistakes_in_entities() {
    let knows = "[[relationships]]\nid = 1\nleft = { type = 'A', label = 'l' }\nright = { type = 'A', label = 'r' }\n";
    let with = |rest: &str| format!("entity_types = ['A']\n{knows}{rest}");
    assert_mistake::<Entities>(&format!("entity_types = []\n{knows}"), "there is no entity type `A`");
    assert_mistake::<Entities>(&with(knows), "this id is used twice");
    assert_mistake::<Entities>(&with("[virtual]\nx = []"), "there is no label `x`");
    assert_mistake::<Entities>(&with("[virtual]\nl = [{ field = 'a.b', from = [], is_name = true }]"), "needs `join`");
}

#[test]
fn a_mail_about_an_account_needs_its_link() {
    assert_mistake::<Mail>(&Mail::DEFAULT.replace("{link}", ""), "the text must contain {link}");
}

#[test]
fn a_value_in_a_letter_is_not_filled_in_again() {
    let template: super::mail::MailTemplate = toml::from_str("subject = '{a}'\ntext = '{a} {b} {c} {'").unwrap();
    let (subject, text) = template.filled(&[("a", "{b}\nx"), ("b", "B")]);
    assert_eq!(subject, "{b} x");
    assert_eq!(text, "{b}\nx B {c} {");
}

#[test]
fn a_star_takes_in_qualifiers_but_not_longer_elements() {
    let fields = Fields(vec!["dc.date.*".into()]);
    assert_eq!(["dc.date", "dc.date.issued", "dc.dated"].map(|field| fields.contains(field)), [true, true, false]);
}

#[test]
fn a_collection_is_known_by_its_name_before_its_entity_type() {
    let text = "sections = []
        definitions = [
            { name = 'usual', sections = [] },
            { name = 'people', sections = [], entity_types = ['Person'] },
            { name = 'special', sections = [], collections = ['1/2'] },
        ]";
    let config = Submissions::parse(text).unwrap();
    for (handle, entity_type, name) in
        [("1/2", "Person", "special"), ("1/3", "Person", "people"), ("1/3", "Map", "usual")]
    {
        let home =
            Home { id: 1.into(), uuid: "u".into(), handle: Some(handle.into()), entity_type: Some(entity_type.into()) };
        assert_eq!(config.definition_for(&home).name.get_ref(), name);
    }
}
