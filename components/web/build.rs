//! Reads the route table of every component, for the OpenAPI document. No component can ask another for its own.

use std::{collections::BTreeMap, env, error::Error, fs, path::Path};

use syn::{Expr, Item, Lit, punctuated::Punctuated};

/// The first text that is given to each call of a chain such as `Route::get(…).about(…)`, by the call's name.
type Calls = BTreeMap<String, String>;

fn first_text<Comma>(arguments: &Punctuated<Expr, Comma>) -> String {
    match arguments.first() {
        Some(Expr::Lit(literal)) if let Lit::Str(text) = &literal.lit => text.value(),
        _ => String::new(),
    }
}

fn read(route: &Expr) -> Option<Calls> {
    match route {
        Expr::MethodCall(call) => {
            let mut calls = read(&call.receiver)?;
            calls.insert(call.method.to_string(), first_text(&call.args));
            Some(calls)
        }
        Expr::Call(call) if let Expr::Path(maker) = &*call.func => {
            let method = maker.path.segments.last()?.ident.to_string().replace("_streaming", "");
            Some([("method".into(), method), ("path".into(), first_text(&call.args))].into())
        }
        _ => None,
    }
}

fn table(source: &str) -> Option<Vec<Calls>> {
    syn::parse_file(source).ok()?.items.iter().find_map(|item| match item {
        Item::Const(table) if table.ident == "ROUTES" => {
            let Expr::Reference(list) = &*table.expr else { return None };
            let Expr::Array(list) = &*list.expr else { return None };
            list.elems.iter().map(read).collect()
        }
        _ => None,
    })
}

fn main() -> Result<(), Box<dyn Error>> {
    // The manifest changes whenever a component is added.
    println!("cargo::rerun-if-changed=../../spin.toml");
    let mut folders =
        fs::read_dir("..")?.map(|entry| entry.map(|entry| entry.path())).collect::<Result<Vec<_>, _>>()?;
    folders.sort();
    let mut entries = String::new();
    for folder in folders {
        let file = folder.join("src/lib.rs");
        println!("cargo::rerun-if-changed={}", file.display());
        for route in
            table(&fs::read_to_string(&file)?).ok_or(format!("cannot read the ROUTES of {}", file.display()))?
        {
            // Pages are for people. Those routes of `web` that are for programs have a summary.
            if route["method"] != "unsupported" && (route.contains_key("about") || !folder.ends_with("web")) {
                let field = |name| format!("{name}: {:?}, ", route.get(name).map_or("", String::as_str));
                entries += &format!(
                    "Declared {{ {} }},\n",
                    ["method", "path", "about", "takes", "body", "gives"].map(field).concat()
                );
            }
        }
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("routes.rs"), format!("&[\n{entries}]"))?)
}
