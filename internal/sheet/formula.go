// Package sheet keeps text from running as a formula when a CSV file is opened in a spreadsheet.
package sheet

// NeedsGuard reports whether a cell must be given a leading apostrophe. Text that is
// apostrophes and then a formula's first character gets one too, so that Unguard loses nothing.
func NeedsGuard[T string | []byte](cell T) bool {
	for i := range len(cell) {
		switch cell[i] {
		case '\'':
		case '=', '+', '-', '@', '\t', '\r':
			return true
		default:
			return false
		}
	}
	return false
}

// IsSignedNumber reports whether a cell is only a sign and a number, such as a phone number, which plain CSV leaves alone.
func IsSignedNumber[T string | []byte](cell T) bool {
	if len(cell) < 2 || (cell[0] != '+' && cell[0] != '-') {
		return false
	}
	pointSeen := false
	for i := 1; i < len(cell); i++ {
		switch {
		case cell[i] >= '0' && cell[i] <= '9':
		case cell[i] == '.' && !pointSeen && i > 1 && i < len(cell)-1:
			pointSeen = true
		default:
			return false
		}
	}
	return true
}

// Guard returns the cell as plain CSV writes it.
func Guard(cell string) string {
	if NeedsGuard(cell) && !IsSignedNumber(cell) {
		return "'" + cell
	}
	return cell
}

// Unguard takes off the one apostrophe that a guard put on.
func Unguard(cell string) string {
	if NeedsGuard(cell) && cell[0] == '\'' {
		return cell[1:]
	}
	return cell
}
