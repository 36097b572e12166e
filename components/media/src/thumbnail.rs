//! A small JPEG of a picture, or of a PDF's first page.

use std::io::Cursor;

use anyhow::{Result, ensure};
use image::{
    DynamicImage, ImageDecoder, ImageReader, Limits, Rgb, RgbImage, codecs::jpeg::JpegEncoder, metadata::Orientation,
};
use model::media::Media;

use crate::pdf;

/// The longer side. DSpace's UI shows about half as many, so they are sharp on dense screens.
const PIXELS: u32 = 320;
const QUALITY: u8 = 85;

/// A picture may take `max_bytes` of memory once it is decoded.
pub fn of(media: Media, bytes: Vec<u8>, max_bytes: u64) -> Result<Vec<u8>> {
    // A page that is drawn larger and then scaled down has smoother text.
    let (picture, orientation) = if media == Media::Pdf {
        (pdf::first_page(bytes, 2 * PIXELS)?, Orientation::NoTransforms)
    } else {
        decode(&bytes, max_bytes)?
    };
    let mut small =
        if picture.width().max(picture.height()) > PIXELS { picture.thumbnail(PIXELS, PIXELS) } else { picture };
    small.apply_orientation(orientation);
    let small = small.into_rgba8();
    let mut jpeg = Vec::new();
    let on_white = RgbImage::from_fn(small.width(), small.height(), |x, y| {
        let [red, green, blue, alpha] = small.get_pixel(x, y).0.map(u32::from);
        Rgb([red, green, blue].map(|shade| ((shade * alpha + 255 * (255 - alpha)) / 255) as u8))
    });
    JpegEncoder::new_with_quality(&mut jpeg, QUALITY).encode_image(&on_white)?;
    Ok(jpeg)
}

fn decode(bytes: &[u8], max_bytes: u64) -> Result<(DynamicImage, Orientation)> {
    let mut reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format()?;
    let mut limits = Limits::default();
    limits.max_alloc = Some(max_bytes);
    reader.limits(limits);
    let mut decoder = reader.into_decoder()?;
    ensure!(
        decoder.total_bytes() <= max_bytes,
        "the picture would take more than the {max_bytes} bytes of media_max_picture_bytes"
    );
    // A picture whose Exif data is damaged still gets a thumbnail.
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    Ok((DynamicImage::from_decoder(decoder)?, orientation))
}
