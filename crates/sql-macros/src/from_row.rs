//! Expands `#[derive(FromRow)]`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DataStruct, DeriveInput, Error, Field, Fields, LitStr, Result, ext::IdentExt};

/// What a field's `#[row(…)]` attributes say.
#[derive(Default)]
struct Options {
    rename: Option<String>,
    flatten: bool,
    json: bool,
}

impl Options {
    fn of(field: &Field) -> Result<Self> {
        let mut options = Self::default();
        for attribute in field.attrs.iter().filter(|attribute| attribute.path().is_ident("row")) {
            attribute.parse_nested_meta(|option| {
                if option.path.is_ident("rename") {
                    options.rename = Some(option.value()?.parse::<LitStr>()?.value());
                } else if option.path.is_ident("flatten") {
                    options.flatten = true;
                } else if option.path.is_ident("json") {
                    options.json = true;
                } else {
                    return Err(option.error("the options are `rename = \"…\"`, `flatten` and `json`"));
                }
                Ok(())
            })?;
        }
        if options.flatten && (options.json || options.rename.is_some()) {
            return Err(Error::new_spanned(field, "a flattened field has no column of its own to rename or parse"));
        }
        Ok(options)
    }
}

pub fn expand(input: &DeriveInput) -> Result<TokenStream> {
    let Data::Struct(DataStruct { fields: Fields::Named(fields), .. }) = &input.data else {
        return Err(Error::new_spanned(&input.ident, "`FromRow` needs a struct with named fields"));
    };

    let mut listings = Vec::new();
    let mut readings = Vec::new();
    for field in &fields.named {
        let Some(name) = &field.ident else { continue };
        let field_type = &field.ty;
        let options = Options::of(field)?;
        if options.flatten {
            listings.push(quote!(<#field_type as ::sql::FromRow>::list_columns(names);));
            readings.push(quote!(#name: <#field_type as ::sql::FromRow>::read(row)?));
            continue;
        }
        let column = options.rename.unwrap_or_else(|| name.unraw().to_string());
        listings.push(quote!(names.push(#column);));
        if options.json {
            readings.push(quote!(#name: row.next_json::<#field_type>()?));
        } else {
            readings.push(quote!(#name: row.next_value::<#field_type>()?));
        }
    }

    let name = &input.ident;
    let (impl_generics, type_generics, where_clause) = input.generics.split_for_impl();
    Ok(quote! {
        impl #impl_generics ::sql::FromRow for #name #type_generics #where_clause {
            fn list_columns(names: &mut ::std::vec::Vec<&'static str>) {
                #(#listings)*
            }

            fn read(row: &mut ::sql::RowReader<'_>) -> ::std::result::Result<Self, ::sql::ReadError> {
                ::std::result::Result::Ok(Self { #(#readings),* })
            }
        }
    })
}
