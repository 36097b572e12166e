//! The first page and the text of a PDF.

use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, anyhow, ensure};
use hayro::{
    PixmapSettings, RenderCache, RenderSettings,
    hayro_interpret::{
        BlendMode, ClipPath, Context, Device, DrawMode, DrawProps, Image, ImageDrawProps, InterpreterCache,
        InterpreterSettings, SoftMask,
        font::{Glyph, GlyphRun},
        hayro_cmap::BfString,
        interpret_page,
    },
    hayro_syntax::Pdf,
    kurbo::{Affine, BezPath, Point, Rect},
    vello_cpu::color::palette::css::WHITE,
};
use image::{DynamicImage, RgbaImage};
use serde::{Deserialize, Serialize};

use crate::{
    right_to_left::{self, Placed},
    text::MAX_BYTES,
};

/// A glyph's own space has this many units to the em.
const EM: f64 = 1000.0;
/// A wider gap than this part of an em stands between words.
const WORD_GAP: f64 = 0.12;

fn open(bytes: Vec<u8>) -> Result<Pdf> {
    let pdf = Pdf::new(bytes).map_err(|cause| anyhow!("it is not a PDF that can be opened ({cause:?})"))?;
    ensure!(!pdf.pages().is_empty(), "it has no page");
    Ok(pdf)
}

pub fn first_page(bytes: Vec<u8>, longer_side: u32) -> Result<DynamicImage> {
    let pdf = open(bytes)?;
    let page = &pdf.pages()[0];
    let (width, height) = page.render_dimensions();
    let scale = longer_side as f32 / width.max(height);
    ensure!(width.min(height) * scale >= 1.0, "its first page has no area");
    let canvas = PixmapSettings { x_scale: scale, y_scale: scale, bg_color: WHITE };
    let drawn =
        hayro::render(page, &RenderCache::new(), &InterpreterSettings::default(), &RenderSettings::default(), &canvas);
    let pixels = RgbaImage::from_raw(drawn.width().into(), drawn.height().into(), drawn.data_as_u8_slice().to_vec());
    Ok(pixels.context("its first page could not be drawn")?.into())
}

/// The text of a PDF's first pages.
#[derive(Default, Serialize, Deserialize)]
pub struct Pages {
    pub text: String,
    count: usize,
    /// Whether there is no more to read.
    pub are_all: bool,
}

/// Adds the text of the next pages to those that have been read. It reads at least one, and at most `at_most`.
/// No further page is begun after `time`.
pub fn read_on(bytes: Vec<u8>, earlier: Pages, at_most: usize, time: Duration) -> Result<Pages> {
    let started = Instant::now();
    let pdf = open(bytes)?;
    let cache = InterpreterCache::new();
    let mut reader = Reader { text: earlier.text, ..Reader::default() };
    let mut count = earlier.count;
    for page in pdf.pages().iter().skip(count).take(at_most) {
        let everywhere = Rect::new(-1e5, -1e5, 1e5, 1e5);
        let mut context =
            Context::new(Affine::IDENTITY, everywhere, &cache, page.xref(), InterpreterSettings::default());
        interpret_page(page, &mut context, &mut reader);
        reader.end_line();
        reader.text.push('\n');
        count += 1;
        if reader.text.len() >= MAX_BYTES || started.elapsed() > time {
            break;
        }
    }
    let are_all = count >= pdf.pages().len() || reader.text.len() >= MAX_BYTES;
    Ok(Pages { text: reader.text, count, are_all })
}

/// Takes the glyphs in the order in which they are drawn. Spaces are seldom among them, and are told from the gaps.
#[derive(Default)]
struct Reader {
    text: String,
    /// Where the last glyph began and ended.
    last: (Point, Point),
    /// The glyphs of the line that is being read. Its text begins at `line_start`.
    line: Vec<Placed>,
    line_start: usize,
}

impl Reader {
    /// Puts the line into the order of reading, if it has Arabic or Hebrew in it.
    fn end_line(&mut self) {
        let glyphs = std::mem::take(&mut self.line);
        if let Some(line) = right_to_left::in_reading_order(&self.text, glyphs, WORD_GAP) {
            self.text.replace_range(self.line_start.., &line);
        }
    }

    fn add(&mut self, glyph: &Glyph, placed: Affine) {
        let width = match glyph {
            Glyph::Outline(outline) => outline.advance_width(),
            Glyph::Type3(drawn) => drawn.advance_width(),
        };
        let start = placed * Point::ZERO;
        let advance = width.map_or(EM / 2.0, f64::from);
        let end = placed * Point::new(advance, 0.0);
        // Filled and stroked text is drawn twice.
        if self.last == (start, end) && start != end {
            return;
        }
        let gap = placed.inverse() * self.last.1;
        let is_new_line = gap.y.abs() > EM / 2.0;
        if is_new_line {
            self.end_line();
        }
        if is_new_line && self.text.strip_suffix('-').is_some_and(|before| before.ends_with(char::is_lowercase)) {
            self.text.pop();
        } else if is_new_line || gap.x < -WORD_GAP * EM || gap.x > EM {
            self.text.push(' ');
        }
        let first_byte = self.text.len();
        match glyph.as_unicode() {
            Some(BfString::Char(c)) => self.text.push(c),
            Some(BfString::String(several)) => self.text += &several,
            None => {}
        }
        // Where it starts along the line, in ems, is known from where the glyph before it ended.
        let left = self.line.last().map_or(0.0, |before| before.right - gap.x / EM);
        if self.line.is_empty() {
            self.line_start = first_byte;
        }
        self.line.push(Placed { bytes: first_byte..self.text.len(), left, right: left + advance / EM });
        self.last = (start, end);
    }
}

impl<'a> Device<'a> for Reader {
    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, 'a>, props: DrawProps<'a>, _: &DrawMode) {
        if self.text.len() < MAX_BYTES {
            for glyph in run.glyphs() {
                self.add(glyph, props.transform * glyph.transform());
            }
        }
    }

    fn draw_path(&mut self, _: &BezPath, _: DrawProps<'a>, _: &DrawMode) {}
    fn draw_image(&mut self, _: Image<'a, '_>, _: ImageDrawProps<'a>) {}
    fn push_clip_path(&mut self, _: &ClipPath) {}
    fn push_transparency_group(&mut self, _: f32, _: Option<SoftMask<'a>>, _: BlendMode) {}
    fn pop_clip(&mut self) {}
    fn pop_transparency_group(&mut self) {}
}
