package jupyter

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

// DataDir returns the folder in which Jupyter looks for kernels and extensions:
// under prefix if there is one, and otherwise the user's own.
func DataDir(prefix string) (string, error) {
	if prefix != "" {
		return filepath.Abs(filepath.Join(prefix, "share", "jupyter"))
	}
	dir, err := userDataDir(runtime.GOOS)
	if err != nil {
		return "", fmt.Errorf("cannot find Jupyter's data folder (%w); set JUPYTER_DATA_DIR", err)
	}
	return filepath.Abs(dir)
}

// userDataDir follows jupyter_core.paths.jupyter_data_dir, which with JUPYTER_PLATFORM_DIRS defers to platformdirs.
func userDataDir(system string) (string, error) {
	if dir := os.Getenv("JUPYTER_DATA_DIR"); dir != "" {
		return dir, nil
	}
	setting, isSet := os.LookupEnv("JUPYTER_PLATFORM_DIRS")
	platform := isSet && !slices.Contains([]string{"no", "n", "false", "off", "0", "0.0"}, strings.ToLower(setting))
	variable, name, underHome := "XDG_DATA_HOME", "jupyter", ".local/share/jupyter"
	switch {
	case system == "darwin" && platform:
		variable, underHome = "", "Library/Application Support/Jupyter"
	case system == "darwin":
		variable, underHome = "", "Library/Jupyter"
	case system == "windows" && platform:
		variable, name, underHome = "LOCALAPPDATA", "Jupyter", "AppData/Local/Jupyter"
	case system == "windows":
		variable, underHome = "APPDATA", ".jupyter/data"
	}
	if dir := os.Getenv(variable); dir != "" {
		return filepath.Join(dir, name), nil
	}
	home, err := os.UserHomeDir()
	return filepath.Join(home, filepath.FromSlash(underHome)), err
}

// Spec returns the text of kernel.json for a command, to which Jupyter will add
// the path of a connection file.
func (i Info) Spec(command ...string) ([]byte, error) {
	text, err := json.MarshalIndent(Object{
		"argv":           append(command, "{connection_file}"),
		"display_name":   i.DisplayName,
		"language":       i.Language.Name,
		"interrupt_mode": "message",
		"metadata":       Object{"debugger": false},
	}, "", " ")
	return append(text, '\n'), err
}
