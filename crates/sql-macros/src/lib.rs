//! The procedural macros behind the `sql` crate, which documents them and is the only crate to name this one.

mod from_row;
mod statement;
mod template;

use proc_macro::TokenStream;
use syn::{Error, parse_macro_input};

/// Expands `sql::sql!`. The input starts with the path of the `sql` crate.
#[proc_macro]
pub fn expand_sql(input: TokenStream) -> TokenStream {
    let call = parse_macro_input!(input as statement::Call);
    statement::expand(call).unwrap_or_else(Error::into_compile_error).into()
}

/// Gives the text of a `sql::literal!`, checked and with its whitespace collapsed.
#[proc_macro]
pub fn expand_literal(input: TokenStream) -> TokenStream {
    let literal = parse_macro_input!(input as syn::LitStr);
    match template::plain_text(&literal.value()) {
        Ok(text) => quote::quote!(#text).into(),
        Err(message) => Error::new(literal.span(), message).into_compile_error().into(),
    }
}

/// Implements `sql::FromRow` for a struct, so that each field is read from the column of the same name.
#[proc_macro_derive(FromRow, attributes(row))]
pub fn derive_from_row(input: TokenStream) -> TokenStream {
    let input = parse_macro_input!(input as syn::DeriveInput);
    from_row::expand(&input).unwrap_or_else(Error::into_compile_error).into()
}
