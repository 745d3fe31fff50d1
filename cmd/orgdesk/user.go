package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services"
	"github.com/orgdesk/orgdesk/services/identity"
)

type userCommands struct {
	Create userCreateCommand `cmd:"" help:"Create a verified user, or claim an imported one."`
	Update userUpdateCommand `cmd:"" help:"Change a user: their flags, their name, or how they get in."`
}

type userCreateCommand struct {
	Email         string `required:"" help:"The user's address."`
	Name          string `help:"The user's name."`
	PasswordStdin bool   `help:"Read a password from standard input. Without one, they set it by resetting it."`
	PlatformAdmin bool   `help:"Open the back office to them."`
	Superadmin    bool   `help:"Let them break glass."`
}

func (c *userCreateCommand) Run(p *program) error {
	password, err := p.readPassword(c.PasswordStdin)
	if err != nil {
		return err
	}
	return p.withServices(func(s *services.Services) error {
		user, err := s.Identity.CreateUser(p.ctx, models.Operator(), identity.NewUser{
			Email: c.Email, Name: c.Name, Password: password, PlatformAdmin: c.PlatformAdmin, Superadmin: c.Superadmin,
		})
		if err != nil {
			return err
		}
		_, err = fmt.Fprintln(p.stdout, "Created", describeUser(user))
		return err
	})
}

type userUpdateCommand struct {
	Email            string  `required:"" help:"The user's address."`
	Name             *string `help:"A new name."`
	PasswordStdin    bool    `help:"Read a new password from standard input, and end their sessions."`
	PlatformAdmin    *bool   `negatable:"" help:"Open the back office to them."`
	Superadmin       *bool   `negatable:"" help:"Let them break glass."`
	Disabled         *bool   `negatable:"" help:"Shut them out everywhere."`
	IdentityVerified *bool   `negatable:"" help:"Mark their identity as verified."`
	ResetMFA         bool    `name:"reset-mfa" help:"Turn their two-factor authentication off."`
	UnlinkSSO        bool    `name:"unlink-sso" help:"Forget who they are at the single sign-on provider."`
}

func (c *userUpdateCommand) Run(p *program) error {
	password, err := p.readPassword(c.PasswordStdin)
	if err != nil {
		return err
	}
	change := identity.UserChange{
		Name: c.Name, Password: password, PlatformAdmin: c.PlatformAdmin, Superadmin: c.Superadmin,
		Disabled: c.Disabled, IdentityVerified: c.IdentityVerified, ResetMFA: c.ResetMFA, UnlinkSSO: c.UnlinkSSO,
	}
	if change == (identity.UserChange{}) {
		return errors.New("say what to change; `orgdesk user update --help` lists the flags")
	}
	return p.withServices(func(s *services.Services) error {
		user, err := s.Identity.UpdateUser(p.ctx, models.Operator(), c.Email, change)
		if err != nil {
			return err
		}
		_, err = fmt.Fprintln(p.stdout, "Updated", describeUser(user))
		return err
	})
}

// readPassword drops the line ending that echo and editors add, and nothing else.
func (p *program) readPassword(wanted bool) (string, error) {
	if !wanted {
		return "", nil
	}
	read, err := io.ReadAll(io.LimitReader(p.stdin, 4096))
	password := strings.TrimSuffix(strings.TrimSuffix(string(read), "\n"), "\r")
	if err == nil && (password == "" || strings.Contains(password, "\n") || !models.IsText(password)) {
		return "", errors.New("--password-stdin needs one line of text on standard input")
	}
	return password, err
}

func describeUser(user *models.User) string {
	facts := []string{user.ID.String()}
	if user.PlatformAdmin {
		facts = append(facts, "platform admin")
	}
	if user.Superadmin {
		facts = append(facts, "superadmin")
	}
	if user.Disabled {
		facts = append(facts, "disabled")
	}
	return user.Email + " (" + strings.Join(facts, ", ") + ")."
}
