#pragma once

#include <string>

// What `phasefield scheme` prints and draws. doc/schemes.md explains each entry.

namespace phasefield {

/// For a person who is choosing the order and beta. Ends with a newline.
std::string scheme_text(int order, double beta);

/// The same facts as one JSON object, at full precision. Ends with a newline.
std::string scheme_json(int order, double beta);

/// A picture of the region of absolute stability, as a whole SVG file.
std::string stability_svg(int order, double beta);

} // namespace phasefield
