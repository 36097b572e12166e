//! Checks that the store's imports run one way.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
};

use syn::visit::{self, Visit};

/// The subjects, from the bottom up. Each may import only those before it.
const LAYERS: [&str; 23] = [
    "db",
    "access",
    "journal",
    "settings",
    "jobs",
    "registry",
    "objects",
    "policies",
    "accounts",
    "files",
    "content",
    "submission",
    "entities",
    "trash",
    "deletion",
    "review",
    "operations",
    "oai",
    "search",
    "audit",
    "erasure",
    "transfer",
    "commit",
];

/// A module's path below the crate, such as `["files", "blobs"]`.
type Module = Vec<String>;

/// Collects the paths that one file names, outside its tests.
#[derive(Default)]
struct Mentions {
    paths: Vec<Vec<String>>,
    /// The modules that it declares, but for those that hold tests.
    children: Vec<String>,
}

impl Mentions {
    fn in_source(source: &str) -> Self {
        let mut mentions = Self::default();
        mentions.visit_file(&syn::parse_file(source).unwrap());
        mentions
    }

    fn add_tree(&mut self, mut path: Vec<String>, tree: &syn::UseTree) {
        match tree {
            syn::UseTree::Path(step) => {
                path.push(step.ident.to_string());
                self.add_tree(path, &step.tree);
            }
            syn::UseTree::Group(group) => group.items.iter().for_each(|tree| self.add_tree(path.clone(), tree)),
            syn::UseTree::Name(syn::UseName { ident }) | syn::UseTree::Rename(syn::UseRename { ident, .. }) => {
                path.push(ident.to_string());
                self.paths.push(path);
            }
            syn::UseTree::Glob(_) => self.paths.push(path),
        }
    }
}

impl Visit<'_> for Mentions {
    fn visit_item_mod(&mut self, module: &syn::ItemMod) {
        let is_for_tests = |attribute: &syn::Attribute| {
            attribute
                .meta
                .require_list()
                .is_ok_and(|list| list.path.is_ident("cfg") && list.tokens.to_string() == "test")
        };
        if module.attrs.iter().any(is_for_tests) {
            return;
        }
        if module.content.is_none() {
            self.children.push(module.ident.to_string());
        }
        visit::visit_item_mod(self, module);
    }

    fn visit_item_use(&mut self, import: &syn::ItemUse) {
        self.add_tree(Vec::new(), &import.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.paths.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        visit::visit_path(self, path);
    }

    /// Paths in the arguments of `sql!` and other macros count too.
    fn visit_macro(&mut self, call: &syn::Macro) {
        let parser = syn::punctuated::Punctuated::<syn::Expr, syn::Token![,]>::parse_terminated;
        // A macro whose arguments are not expressions, such as `named_enum!`, names no other module.
        if let Ok(arguments) = call.parse_body_with(parser) {
            arguments.iter().for_each(|argument| self.visit_expr(argument));
        }
    }
}

/// What each module of the store mentions, found by following the `mod` lines from `lib.rs`.
fn read_store() -> BTreeMap<Module, Mentions> {
    let sources = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut modules = BTreeMap::new();
    let mut unread = vec![Module::new()];
    while let Some(module) = unread.pop() {
        let stem = sources.join(module.join("/"));
        let candidates = [stem.join("mod.rs"), stem.join("lib.rs"), stem.with_extension("rs")];
        let file = candidates.iter().find(|file| file.exists()).unwrap();
        let mentions = Mentions::in_source(&fs::read_to_string(file).unwrap());
        unread.extend(mentions.children.iter().map(|child| [&module[..], std::slice::from_ref(child)].concat()));
        modules.insert(module, mentions);
    }
    modules
}

/// The path below the crate that a mention stands for, or `None` if it leads to another crate or to a local name.
fn resolve(from: &Module, path: &[String], root: &Mentions) -> Option<Module> {
    let steps_up = path.iter().take_while(|step| *step == "super").count();
    let resolved = match path.first()?.as_str() {
        "crate" => path[1..].to_vec(),
        "super" => [&from[..from.len().checked_sub(steps_up)?], &path[steps_up..]].concat(),
        _ => return None,
    };
    // A name such as `crate::Actor` counts as the module that `lib.rs` takes it from.
    let re_export = root.paths.iter().find(|export| export[0] == "self" && export.last() == resolved.first());
    Some(re_export.map_or(resolved, |export| export[1..].to_vec()))
}

/// Each import as a pair of siblings: the two modules at the level where the importer and the imported part ways.
fn imports(modules: &BTreeMap<Module, Mentions>) -> BTreeSet<(Module, Module)> {
    let root = &modules[&Module::new()];
    let mut imports = BTreeSet::new();
    for (from, mentions) in modules {
        for to in mentions.paths.iter().filter_map(|path| resolve(from, path, root)) {
            let shared = from.iter().zip(&to).take_while(|(one, other)| one == other).count();
            if let (Some(importer), Some(imported)) = (from.get(..=shared), to.get(..=shared))
                && modules.contains_key(imported)
            {
                imports.insert((importer.to_vec(), imported.to_vec()));
            }
        }
    }
    imports
}

fn upward_imports(imports: &BTreeSet<(Module, Module)>) -> Vec<String> {
    let height = |module: &Module| LAYERS.iter().position(|layer| *layer == module[0]);
    let upward = imports.iter().filter(|(from, to)| height(from) < height(to));
    upward.map(|(from, to)| format!("{} imports {}", from[0], to[0])).collect()
}

/// The imports that are left when every import that cannot be part of a cycle has been taken away.
fn cyclic_imports(mut imports: BTreeSet<(Module, Module)>) -> Vec<String> {
    loop {
        let before = imports.clone();
        imports.retain(|(from, to)| {
            before.iter().any(|(importer, _)| importer == to) && before.iter().any(|(_, imported)| imported == from)
        });
        if imports == before {
            return imports.iter().map(|(from, to)| format!("{} imports {}", from.join("::"), to.join("::"))).collect();
        }
    }
}

#[test]
fn every_subject_has_a_layer() {
    let modules = read_store();
    let subjects: BTreeSet<_> = modules[&Module::new()].children.iter().map(String::as_str).collect();
    assert_eq!(subjects, BTreeSet::from(LAYERS));
}

#[test]
fn a_subject_imports_only_those_below_it() {
    assert_eq!(upward_imports(&imports(&read_store())), [""; 0]);
}

#[test]
fn no_modules_import_each_other_in_a_cycle() {
    assert_eq!(cyclic_imports(imports(&read_store())), [""; 0]);
}

#[test]
fn the_checks_find_an_upward_import_and_a_cycle() {
    let sources = [
        ("", "pub use self::objects::Object;"),
        ("db", "fn load() { sql!(\"{}\", crate::Object::id()) }"),
        ("objects", ""),
        ("files", ""),
        ("files blobs", "use super::bundles::named;"),
        ("files bundles", "use crate::{db, files::blobs};"),
    ];
    let module = |name: &str| name.split_whitespace().map(String::from).collect();
    let found = imports(&sources.iter().map(|(name, source)| (module(name), Mentions::in_source(source))).collect());
    assert_eq!(upward_imports(&found), ["db imports objects"]);
    assert_eq!(cyclic_imports(found), ["files::blobs imports files::bundles", "files::bundles imports files::blobs"]);
}
