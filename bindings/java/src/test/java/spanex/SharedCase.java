package spanex;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.URLDecoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;

/** A line of the file of cases that every language passes. Its own comments give its format. */
public record SharedCase(
    String name,
    String flags,
    String pattern,
    byte[] document,
    List<String> variables,
    List<List<Span>> mappings) {
  public static List<SharedCase> all() throws IOException {
    return Files.readAllLines(Path.of("../../tests/cases.tsv"), ISO_8859_1).stream()
        .filter(line -> !line.startsWith("#"))
        .map(line -> parse(line.split("\t")))
        .toList();
  }

  private static SharedCase parse(String[] fields) {
    List<String> rows = fields[5].equals("-") ? List.of() : List.of(fields[5].split(";"));
    return new SharedCase(
        fields[0],
        fields[1].replace("-", ""),
        new String(unescape(fields[2]), UTF_8),
        unescape(fields[3]),
        List.of(new String(unescape(fields[4]), UTF_8).split(",")),
        rows.stream()
            .map(row -> Arrays.stream(row.split(",")).map(SharedCase::span).toList())
            .toList());
  }

  private static byte[] unescape(String field) {
    return URLDecoder.decode(field.replace("+", "%2B"), ISO_8859_1).getBytes(ISO_8859_1);
  }

  /** Null for an unset variable. */
  private static Span span(String text) {
    String[] ends = text.split("-");
    return text.equals("_") ? null : new Span(Integer.parseInt(ends[0]), Integer.parseInt(ends[1]));
  }

  public Spanner compile() {
    return Spanner.compile(
        pattern,
        flags.chars().mapToObj(f -> Flag.values()["imsRxb".indexOf(f)]).toArray(Flag[]::new));
  }

  /** Whether the case can be run on a string. */
  public boolean isText() {
    return !flags.contains("b") && Arrays.equals(before(document.length).getBytes(UTF_8), document);
  }

  /** The text before a byte offset. */
  public String before(int offset) {
    return new String(document, 0, offset, UTF_8);
  }

  @Override
  public String toString() {
    return name;
  }
}
