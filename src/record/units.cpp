#include "record/units.h"

namespace multipole_bc {

std::string Units::name_of(Unit unit) const {
  switch (unit) {
    case Unit::Energy:
      return energy;
    case Unit::ResultEnergy:
      return is_per_length ? energy + "/" + length : energy;
    case Unit::Length:
      return length;
    case Unit::Volume:
      return length + (is_flat ? "^2" : "^3");
    case Unit::SecondMoment:
      return energy + "*" + length;
    case Unit::ThirdMoment:
      return energy + "*" + length + "^2";
    case Unit::ResultVolume:
      return length + (is_per_length || is_flat ? "^2" : "^3");
    case Unit::Force:
      return energy + "/" + length;
    case Unit::Pressure:
      return pressure;
    case Unit::Entropy:
      return "k_B";
    case Unit::EntropyPerVolume:
      return "k_B/" + length + "^3";
    case Unit::Frequency:
      return frequency;
    case Unit::Temperature:
      return temperature;
    case Unit::Seconds:
      return "s";
    case Unit::Megabytes:
      return "MB";
    case Unit::None:
      break;
  }
  return {};
}

}  // namespace multipole_bc
