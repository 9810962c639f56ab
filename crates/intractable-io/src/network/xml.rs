//! What the parsers of GraphML and GEXF share.

use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::columns::tidy;
use crate::{Error, Source, limits};

/// What a parser gathers. In each call, `open` has the elements around the one at hand, outermost first.
pub(super) trait Visitor: Default {
    /// What the parser needs to remember of an element until it closes.
    type Element;

    /// `offset` is that of the tag's end.
    fn start(
        &mut self,
        tag: &Tag<'_>,
        offset: usize,
        open: &[Self::Element],
    ) -> Result<Self::Element, String>;

    /// `text` is that since the last tag, or why it cannot be read.
    fn end(
        &mut self,
        element: Self::Element,
        text: Result<String, String>,
        open: &[Self::Element],
    ) -> Result<(), String>;
}

pub(super) struct Tag<'a>(BytesStart<'a>);

fn invalid(cause: &dyn std::fmt::Display) -> String {
    format!("this is not valid XML: {cause}")
}

impl Tag<'_> {
    pub(super) fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    /// The value of an attribute, which is empty if there is none.
    pub(super) fn get(&self, name: &str) -> Result<String, String> {
        match self.0.try_get_attribute(name).map_err(|cause| invalid(&cause))? {
            Some(found) => Ok(tidy(
                &found
                    .normalized_value(XmlVersion::Implicit1_0)
                    .map_err(|cause| invalid(&cause))?,
            )),
            None => Ok(String::new()),
        }
    }

    pub(super) fn required(&self, name: &str) -> Result<String, String> {
        let problem = || format!("this `{}` has no `{name}`", self.name());
        Some(self.get(name)?).filter(|value| !value.is_empty()).ok_or_else(problem)
    }
}

/// The name of the outermost element.
pub(super) fn root(source: &Source) -> Option<String> {
    let mut reader = Reader::from_str(source.text());
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => return Some(Tag(tag).name().into()),
            Event::Eof => return None,
            _ => {}
        }
    }
}

/// Visits each element as it opens and as it closes.
pub(super) fn walk<V: Visitor>(source: &Source) -> Result<V, Error> {
    let (mut visitor, mut open) = (V::default(), Vec::new());
    let (mut reader, mut text) = (Reader::from_str(source.text()), Ok(String::new()));
    reader.config_mut().expand_empty_elements = true;
    loop {
        let event = reader.read_event();
        let offset =
            if event.is_ok() { reader.buffer_position() } else { reader.error_position() } as usize;
        let mut append = |more: Result<&str, String>| {
            match (&mut text, more) {
                (Ok(text), Ok(more)) => text.push_str(more),
                (Ok(_), Err(problem)) => text = Err(problem),
                (Err(_), _) => {}
            }
            Ok(())
        };
        let outcome = match event {
            Err(cause) => Err(invalid(&cause)),
            Ok(Event::Eof) if open.is_empty() => return Ok(visitor),
            Ok(Event::Eof) => Err("the file ends within an element".into()),
            Ok(Event::Start(_)) if open.len() == limits::DEPTH => {
                Err(format!("elements nest deeper than the limit of {}", limits::DEPTH))
            }
            Ok(Event::Start(tag)) => {
                text = Ok(String::new());
                visitor.start(&Tag(tag), offset, &open).map(|element| open.push(element))
            }
            Ok(Event::End(_)) => {
                let text = std::mem::replace(&mut text, Ok(String::new()));
                open.pop().map_or(Ok(()), |element| visitor.end(element, text, &open))
            }
            Ok(Event::Text(more)) => append(Ok(&more)),
            Ok(Event::CData(more)) => append(Ok(&more)),
            // Entities that the file defines itself are never expanded.
            Ok(Event::GeneralRef(name)) => {
                let reference = format!("&{};", &*name);
                append(
                    unescape(&reference)
                        .as_deref()
                        .map_err(|_| format!("`{reference}` is not a standard entity")),
                )
            }
            Ok(_) => Ok(()),
        };
        outcome.map_err(|problem| source.fail(source.line_at(offset), problem))?;
    }
}
