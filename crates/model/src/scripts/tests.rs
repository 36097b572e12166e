use serde_json::{Value, json};

use super::*;

fn filter_media(parameters: Value) -> Result<Invocation> {
    Script::FilterMedia.with(serde_json::from_value(parameters).unwrap())
}

#[test]
fn options_are_found_under_either_name() {
    let run =
        filter_media(json!([{"name": "--force", "value": true}, {"name": "--identifier", "value": " 1/2 "}])).unwrap();
    assert!(run.has("-f"));
    assert_eq!(run.value("-i"), Some("1/2"));
    assert!(!filter_media(json!([{"name": "-f", "value": false}])).unwrap().has("-f"));
}

#[test]
fn a_mistake_in_the_options_is_a_bad_request() {
    let cases = [
        (json!([{"name": "-x"}]), "does not exist"),
        (json!([{"name": "-f"}, {"name": "--force"}]), "is given twice"),
        (json!([{"name": "-f", "value": "1/2"}]), "takes no value"),
        (json!([{"name": "-i"}]), "must be one line"),
    ];
    for (parameters, cause) in cases {
        assert!(
            matches!(filter_media(parameters), Err(Error::BadRequest(message)) if message.contains(cause)),
            "{cause}"
        );
    }
}
