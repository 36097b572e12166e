//! The style sheet in the site's colour, and the site's logo.

use api::{Context, Reply, settings};
use http::{StatusCode, header};
use model::{Error, Result};
use platform::{site_files, variables};

const SHEET: &str = include_str!("../style.css");
const KEEP: &str = "public, max-age=600";
/// The backgrounds of style.css that text in the colour is hardest to read on, in the light scheme and the dark.
const LIGHT: Colour = Colour([0xf1, 0xee, 0xe7]);
const DARK: Colour = Colour([0x24, 0x27, 0x2a]);
/// WCAG's level AA asks for 4.5.
const CONTRAST: f64 = 4.8;

#[derive(Clone, Copy)]
struct Colour([u8; 3]);

impl std::str::FromStr for Colour {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const EXPECTED: &str = "it must be like #1f5562";
        let digits = text.trim_start_matches('#');
        if digits.len() != 6 || !digits.bytes().all(|c| c.is_ascii_hexdigit()) {
            return Err(EXPECTED);
        }
        let [_, parts @ ..] = u32::from_str_radix(digits, 16).map_err(|_| EXPECTED)?.to_be_bytes();
        Ok(Self(parts))
    }
}

impl std::fmt::Display for Colour {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [red, green, blue] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}

impl Colour {
    fn luminance(self) -> f64 {
        let linear = |part: f64| if part <= 0.04045 { part / 12.92 } else { ((part + 0.055) / 1.055).powf(2.4) };
        let [red, green, blue] = self.0.map(|part| linear(f64::from(part) / 255.0));
        0.2126 * red + 0.7152 * green + 0.0722 * blue
    }

    /// Mixed with as little black or white as makes it easy to read on the background.
    fn legible_on(self, background: Self) -> Self {
        let ground = background.luminance() + 0.05;
        let mut colour = self;
        let towards = if ground > 0.5 { 0.0 } else { 255.0 };
        for share in (1..=50).map(|step| f64::from(step) / 50.0) {
            let ratio = (colour.luminance() + 0.05) / ground;
            if (if ground > 0.5 { 1.0 / ratio } else { ratio }) >= CONTRAST {
                break;
            }
            colour = Self(self.0.map(|part| (f64::from(part) * (1.0 - share) + towards * share) as u8));
        }
        colour
    }
}

pub fn sheet(_: &Context) -> Result<Reply> {
    let colour: Colour = settings::variable("site_colour")?;
    let on_light = colour.legible_on(LIGHT);
    let on_dark = colour.legible_on(DARK);
    let sheet = format!(":root {{ --colour: {colour}; --on-light: {on_light}; --on-dark: {on_dark}; }}\n{SHEET}");
    Reply::document(StatusCode::OK, "text/css;charset=UTF-8", sheet).with_header(header::CACHE_CONTROL, KEEP)
}

pub fn logo(_: &Context) -> Result<Reply> {
    let name = variables::optional("site_logo")?.ok_or_else(|| Error::NotFound("This site has no logo".into()))?;
    let wrong = |why: &str| Error::misconfigured(format!("`site_logo` names config/{name}, which {why}"));
    let bytes = site_files::bytes(&name).unwrap_or_else(|cause| {
        platform::log::warn!("the logo could not be read: {cause:#}");
        None
    });
    let bytes = bytes.ok_or_else(|| wrong("cannot be read"))?;
    let sniffed = infer::get(&bytes).map(|kind| kind.mime_type()).filter(|kind| kind.starts_with("image/"));
    let media_type = sniffed
        .or(name.to_lowercase().ends_with(".svg").then_some("image/svg+xml"))
        .ok_or_else(|| wrong("is no image"))?;
    Reply::document(StatusCode::OK, media_type, bytes).with_header(header::CACHE_CONTROL, KEEP)
}
