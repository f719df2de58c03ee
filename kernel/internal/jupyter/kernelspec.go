package jupyter

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
)

// SpecDir returns the folder in which Jupyter looks for the kernel: under prefix
// if there is one, and otherwise among the user's own kernels.
func (i Info) SpecDir(prefix string) (string, error) {
	data := filepath.Join(prefix, "share", "jupyter")
	if prefix == "" {
		var err error
		if data, err = userDataDir(); err != nil {
			return "", fmt.Errorf("cannot find Jupyter's data folder (%w); set JUPYTER_DATA_DIR", err)
		}
	}
	return filepath.Abs(filepath.Join(data, "kernels", i.Name))
}

// userDataDir follows jupyter_core.paths.jupyter_data_dir.
func userDataDir() (string, error) {
	if dir := os.Getenv("JUPYTER_DATA_DIR"); dir != "" {
		return dir, nil
	}
	variable, underHome := "XDG_DATA_HOME", ".local/share/jupyter"
	switch runtime.GOOS {
	case "darwin":
		variable, underHome = "", "Library/Jupyter"
	case "windows":
		variable, underHome = "APPDATA", ".jupyter/data"
	}
	if dir := os.Getenv(variable); dir != "" {
		return filepath.Join(dir, "jupyter"), nil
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
