//! Finds elements and text in a parsed document.

use roxmltree::Node;

/// The elements at a path of local names, such as `Journal/Title`.
pub fn all<'a, 'input>(node: Node<'a, 'input>, path: &str) -> Vec<Node<'a, 'input>> {
    let mut found = vec![node];
    for name in path.split('/') {
        found = found.iter().flat_map(Node::children).filter(|child| child.tag_name().name() == name).collect();
    }
    found
}

/// All the text within an element, without the tags.
pub fn content(node: Node) -> String {
    node.descendants().filter(Node::is_text).filter_map(|text| text.text()).collect()
}

/// An element's XML, with the namespaces that it had from the elements around it.
/// `document` is the text that it was parsed from.
pub fn standalone(node: Node, document: &str) -> String {
    let text = &document[node.range()];
    let name_end = text.find(|c: char| c.is_whitespace() || c == '>' || c == '/').unwrap_or(0);
    let (opening, rest) = text.split_at(name_end);
    let declared = attribute_names(rest);

    let mut xml = opening.to_owned();
    for namespace in node.namespaces() {
        let key = match namespace.name() {
            Some(prefix) => format!("xmlns:{prefix}"),
            None => "xmlns".to_owned(),
        };
        if !declared.contains(&key.as_str()) {
            let uri = namespace.uri().replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
            xml += &format!(" {key}=\"{uri}\"");
        }
    }
    xml + rest
}

/// The names of a tag's attributes, from the well-formed text after the tag's own name. A value may hold `>` or `=`.
fn attribute_names(mut rest: &str) -> Vec<&str> {
    let mut names = Vec::new();
    while let Some((name, after)) = rest.split_once('=')
        && !name.contains('>')
        && let Some((quote, value)) = after.trim_start().split_at_checked(1)
        && let Some((_, later)) = value.split_once(quote)
    {
        names.push(name.trim());
        rest = later;
    }
    names
}
