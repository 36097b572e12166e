//! Expands `sql!` to one call, with a constant template and a slice of arguments.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{
    Error, Expr, Ident, LitStr, Result, Token,
    ext::IdentExt,
    parse::{Parse, ParseStream},
};

use crate::template::{self, Segment};

/// The input of the macro.
pub struct Call {
    sql_crate: TokenTree,
    template: LitStr,
    arguments: Vec<Argument>,
}

struct Argument {
    name: Option<String>,
    value: TokenStream,
    is_used: bool,
}

impl Parse for Call {
    fn parse(input: ParseStream) -> Result<Self> {
        let sql_crate = input.parse()?;
        let template = input.parse()?;
        let mut arguments = Vec::new();
        while !input.is_empty() {
            input.parse::<Token![,]>()?;
            if !input.is_empty() {
                arguments.push(input.parse()?);
            }
        }
        Ok(Self { sql_crate, template, arguments })
    }
}

impl Parse for Argument {
    fn parse(input: ParseStream) -> Result<Self> {
        let mut name = None;
        if input.peek(Ident::peek_any) && input.peek2(Token![=]) && !input.peek2(Token![==]) {
            name = Some(Ident::parse_any(input)?.unraw().to_string());
            input.parse::<Token![=]>()?;
        }
        Ok(Self { name, value: input.parse::<Expr>()?.into_token_stream(), is_used: false })
    }
}

pub fn expand(call: Call) -> Result<TokenStream> {
    let Call { sql_crate, template, mut arguments } = call;
    let segments = template::segments(&template.value()).map_err(|message| Error::new(template.span(), message))?;

    let mut parts = Vec::new();
    for segment in segments {
        let index = match segment {
            Segment::Text(text) => {
                parts.push(quote!(#sql_crate::macro_support::Part::Text(#text)));
                continue;
            }
            Segment::Positional => arguments
                .iter()
                .position(|argument| argument.name.is_none() && !argument.is_used)
                .ok_or_else(|| Error::new(template.span(), "there are more `{}` than arguments"))?,
            Segment::Named(name) => named_or_captured(&mut arguments, name, &template),
        };
        arguments[index].is_used = true;
        parts.push(quote!(#sql_crate::macro_support::Part::Argument(#index)));
    }

    if let Some(unused) = arguments.iter().find(|argument| !argument.is_used) {
        return Err(Error::new_spanned(&unused.value, "no placeholder uses this argument"));
    }
    let values = arguments.iter().map(|argument| &argument.value);
    Ok(quote!(#sql_crate::macro_support::assemble(&[#(#parts),*], &[#(&(#values)),*])))
}

/// The index of the argument with that name. If there is none, the caller's variable of that name becomes one.
fn named_or_captured(arguments: &mut Vec<Argument>, name: String, template: &LitStr) -> usize {
    if let Some(index) = arguments.iter().position(|argument| argument.name.as_ref() == Some(&name)) {
        return index;
    }
    // With the template's span, the name is looked up where the template was written.
    let variable = Ident::new(&name, template.span());
    arguments.push(Argument { name: Some(name), value: variable.into_token_stream(), is_used: false });
    arguments.len() - 1
}
