//! The names of the months, without case and accents.

/// Where a language declines them, these are the form after a day, or the start that all forms share.
const NAMES: [&str; 15] = [
    "january february march april may june july august september october november december",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "januari februari mars april maj juni juli augusti september oktober november desember",
    "januari februari maret april mei juni juli agustus september oktober november desember",
    "ocak subat mart nisan mayis haziran temmuz agustos eylul ekim kasim aralik",
    "stycznia lutego marca kwietnia maja czerwca lipca sierpnia wrzesnia pazdziernika listopada grudnia",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
    "январь февраль март апрель маи июнь июль август сентябрь октябрь ноябрь декабрь",
    "січня лютого березня квітня травня червня липня серпня вересня жовтня листопада грудня",
    "січень лютии березень квітень травень червень липень серпень вересень жовтень листопад грудень",
];
const MIN_CHARS: usize = 3;

/// The number of the month that a folded word names or abbreviates, if it fits only one.
pub(super) fn number(word: &str) -> Option<u32> {
    if word.chars().count() < MIN_CHARS {
        return None;
    }
    let all = NAMES.iter().flat_map(|names| (1..).zip(names.split(' ')));
    let mut fitting = all.filter(|(_, name)| name.starts_with(word)).map(|(number, _)| number);
    let first = fitting.next()?;
    fitting.all(|number| number == first).then_some(first)
}

/// The month that a folded text starts with, as "jan-feb" does.
pub(super) fn first_in(text: &str) -> Option<u32> {
    number(text.split(|c: char| !c.is_alphabetic()).next()?)
}
