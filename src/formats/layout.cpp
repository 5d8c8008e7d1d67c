// The precision, byte order and kind of the binary snapshots.
#include "formats/layout.h"

#include "text/words.h"

namespace galsim {

BinaryLayout layout_for(const Contents& contents, Format format) {
  if (contents.layout && contents.layout->format == format) return *contents.layout;
  // Both formats are single as a rule, and yt misreads them otherwise. Standard tipsy is
  // big-endian.
  return {format, /*is_double=*/false, /*is_big_endian=*/format == Format::tipsy};
}

BinaryLayout parse_layout(const std::string& words, BinaryLayout layout) {
  if (layout.format != Format::gadget && layout.format != Format::tipsy) {
    throw Error("only the formats gadget and tipsy have layouts");
  }
  for (const std::string_view word : split(words, ',')) {
    if (is_among(word, {"single", "double", "all-double"})) {
      layout.is_double = word != "single";
      layout.is_all_double = word == "all-double";
    } else if (is_among(word, {"little", "big"})) {
      layout.is_big_endian = word == "big";
    } else if (is_among(word, {"1", "2"}) && layout.format == Format::gadget) {
      layout.has_labels = word == "2";
    } else {
      throw Error(
          "a layout is single, double or all-double; little or big; and for gadget 1 or 2; not '" +
          std::string(word) + "'");
    }
  }
  return layout;
}

std::string layout_words(const BinaryLayout& layout) {
  const char* kind = layout.format != Format::gadget ? "" : layout.has_labels ? "2," : "1,";
  return std::string(kind) + (layout.is_all_double ? "all-" : "") +
         (layout.is_double ? "double," : "single,") + (layout.is_big_endian ? "big" : "little");
}

}  // namespace galsim
