//! Stepping over a file's tokens, for what the parser does not tell: where things stand, and comments.

/// The text that is still to be read.
#[derive(Clone, Copy)]
pub(super) struct Scanner<'a>(pub &'a str);

impl<'a> Scanner<'a> {
    /// A comment, a string, a word or one other character.
    pub fn token(&mut self) -> &'a str {
        let text: &str = self.0;
        let hashes: Option<&str> =
            text.strip_prefix('r').and_then(|rest| rest.split_once('"')).map(|(hashes, _)| hashes);
        let in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
        let length: Option<usize> = if text.starts_with("//") {
            text.find(['\r', '\n'])
        } else if text.starts_with("/*") {
            let mut depth: i32 = 0;
            text.as_bytes()
                .windows(2)
                .position(|pair| {
                    depth += i32::from(pair == b"/*") - i32::from(pair == b"*/");
                    depth == 0
                })
                .map(|end: usize| end + 2)
        } else if let Some(hashes) = hashes.filter(|hashes| hashes.bytes().all(|byte| byte == b'#')) {
            text[hashes.len() + 2..].find(&format!("\"{hashes}")).map(|end: usize| end + 2 * hashes.len() + 3)
        } else if text.starts_with('"') {
            let mut is_escaped: bool = true;
            text.bytes()
                .position(|byte: u8| {
                    let ends: bool = byte == b'"' && !is_escaped;
                    is_escaped = byte == b'\\' && !is_escaped;
                    ends
                })
                .map(|end: usize| end + 1)
        } else if text.starts_with(in_word) {
            text.find(|letter: char| !in_word(letter))
        } else {
            text.chars().next().map(char::len_utf8)
        };
        let token: &str;
        (token, self.0) = text.split_at(length.unwrap_or(text.len()));
        token
    }

    pub fn is_at_comment(self) -> bool {
        self.0.starts_with("//") || self.0.starts_with("/*")
    }

    pub fn since(self, start: Self) -> &'a str {
        &start.0[..start.0.len() - self.0.len()]
    }

    /// Space and comments.
    pub fn space(&mut self) -> &'a str {
        let start: Self = *self;
        while self.is_at_comment() || self.0.starts_with(char::is_whitespace) {
            self.token();
        }
        self.since(start)
    }
}
