//! The character entities of HTML, with which GML writes all that is not ASCII.

/// The names of the characters from U+00A0 to U+00FF.
const LATIN_1: &str = "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg plusmn \
    sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest Agrave Aacute Acirc Atilde \
    Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde \
    Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil \
    egrave eacute ecirc euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave \
    uacute ucirc uuml yacute thorn yuml";

/// The longest entity, which bounds the search for its end.
const LONGEST: usize = "#x0010ffff;".len();

/// An `&` that starts no known entity stands for itself.
pub(super) fn decode(text: &str) -> String {
    let mut parts = text.split('&');
    let mut decoded = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let entity = part.split_once(';').filter(|(name, _)| name.len() < LONGEST);
        let (first, rest) =
            entity.and_then(|(name, rest)| Some((character(name)?, rest))).unwrap_or(('&', part));
        decoded.push(first);
        decoded.push_str(rest);
    }
    decoded
}

fn character(name: &str) -> Option<char> {
    let code = match (name, name.strip_prefix('#')) {
        (_, Some(number)) => match number.strip_prefix(['x', 'X']) {
            Some(hexadecimal) => u32::from_str_radix(hexadecimal, 16).ok()?,
            None => number.parse().ok()?,
        },
        ("amp", _) => '&'.into(),
        ("lt", _) => '<'.into(),
        ("gt", _) => '>'.into(),
        ("quot", _) => '"'.into(),
        ("apos", _) => '\''.into(),
        _ => (0xa0..).zip(LATIN_1.split(' ')).find(|(_, known)| *known == name)?.0,
    };
    char::from_u32(code).filter(|&own| own != '\0')
}
