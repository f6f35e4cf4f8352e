//! INI files as Python's `configparser` reads them, with values that run over indented lines.

use std::fmt;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Ini {
    pub(super) sections: Vec<Section>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Section {
    pub(super) name: String,
    pub(super) entries: Vec<Entry>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Entry {
    /// In lower case.
    pub(super) key: String,
    pub(super) value: String,
}

impl Ini {
    /// Reads `text`. Entries before the first header belong to the section `first`, if one is given.
    pub(super) fn parse(text: &str, first: Option<&str>) -> Result<Self, String> {
        let section = |name: &str| Section { name: name.to_owned(), entries: Vec::new() };
        let mut sections: Vec<Section> = first.map(section).into_iter().collect();
        // The indentation of the entry that a deeper line would continue.
        let mut open_indent = None;
        for (number, line) in (1..).zip(text.lines()) {
            let content = line.trim();
            if content.is_empty() || content.starts_with(['#', ';']) {
                continue;
            }
            let indent = line.len() - line.trim_start().len();
            let entries = sections.last_mut().map(|section| &mut section.entries);
            if open_indent.is_some_and(|open| indent > open) {
                let entry = entries.and_then(|entries| entries.last_mut()).expect("an entry is open");
                entry.value = format!("{}\n{content}", entry.value);
            } else if let Some((name, _)) = content.strip_prefix('[').and_then(|rest| rest.rsplit_once(']')) {
                sections.push(section(name));
                open_indent = None;
            } else {
                let (key, value) = content
                    .split_once(['=', ':'])
                    .ok_or_else(|| format!("line {number} is neither a `[section]` nor `key = value`"))?;
                let entries = entries.ok_or_else(|| format!("line {number} comes before the first `[section]`"))?;
                entries.push(Entry { key: key.trim().to_lowercase(), value: value.trim().to_owned() });
                open_indent = Some(indent);
            }
        }
        Ok(Self { sections })
    }

    pub(super) fn get(&self, section: &str, key: &str) -> Option<&str> {
        let entries = self.sections.iter().filter(|own| own.name == section).flat_map(|own| &own.entries);
        entries.filter(|entry| entry.key == key).map(|entry| entry.value.as_str()).next_back()
    }

    pub(super) fn set(&mut self, section: &str, key: &str, value: String) {
        let entry = Entry { key: key.to_owned(), value };
        match self.sections.iter_mut().find(|own| own.name == section) {
            Some(own) => {
                own.entries.retain(|old| old.key != key);
                own.entries.push(entry);
            }
            None => self.sections.push(Section { name: section.to_owned(), entries: vec![entry] }),
        }
    }
}

impl fmt::Display for Ini {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for section in &self.sections {
            writeln!(f, "[{}]", section.name)?;
            for Entry { key, value } in &section.entries {
                writeln!(f, "{key} = {}", value.replace('\n', "\n    "))?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::Ini;

    #[test]
    fn values_run_over_indented_lines_and_survive_printing() {
        let text =
            "; note\r\n[mypy]\r\n  Plugins =\r\n    a,\r\n\r\n# note\r\n    [b]\r\n  path: c=d\r\n[mypy-e.*]\r\n";
        let ini = Ini::parse(text, None).unwrap();
        assert_eq!(ini.get("mypy", "plugins"), Some("\na,\n[b]"));
        assert_eq!(ini.get("mypy", "path"), Some("c=d"));
        assert_eq!(Ini::parse(&ini.to_string(), None), Ok(ini));
    }

    #[test]
    fn a_stray_line_is_refused_with_its_number() {
        assert!(Ini::parse("[mypy]\nstrict\n", None).unwrap_err().starts_with("line 2 "));
        assert!(Ini::parse("strict = true\n", None).unwrap_err().starts_with("line 1 "));
        assert_eq!(Ini::parse("strict = true\n", Some("mypy")).unwrap().get("mypy", "strict"), Some("true"));
    }
}
