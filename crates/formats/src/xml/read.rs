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
    let own_attributes = rest.split('>').next().unwrap_or_default();

    let mut xml = opening.to_owned();
    for namespace in node.namespaces() {
        let key = match namespace.name() {
            Some(prefix) => format!("xmlns:{prefix}="),
            None => "xmlns=".to_owned(),
        };
        if !own_attributes.contains(&key) {
            let uri = namespace.uri().replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
            xml += &format!(" {key}\"{uri}\"");
        }
    }
    xml + rest
}
