// Stands in for xml_expat.cpp in a build without Expat.

#include "dnf/io/psa/xml.hpp"

namespace dnfcount::dnf {

const Element& XmlStore::parse(ByteSource& /*source*/, std::uint32_t file, bool /*is_utf8*/,
                               core::Watch& /*watch*/) {
  refuse_at({file, 0},
            "this is an XML file, but dnfcount was built without Expat; install it (Debian: libexpat1-dev) "
            "and build again");
}

}  // namespace dnfcount::dnf
