"""Joining, signing in again, and one's own account."""

from typing import Any

from django import forms
from django.contrib.auth import forms as auth
from django.contrib.auth.models import User
from django.utils.safestring import mark_safe

_PASSWORD_HELP = mark_safe("At least 8 characters; not a common one, and not only digits.")


def _brief(form: forms.BaseForm, first: str, second: str) -> None:
    form.fields[first].help_text = _PASSWORD_HELP
    form.fields[second].help_text = ""
    form.fields[second].label = "The same again"


class JoinForm(auth.UserCreationForm):  # type: ignore[type-arg]
    class Meta:
        model = User
        fields = ("username", "email")
        field_classes = {"username": auth.UsernameField}
        labels = {"email": "E-mail address"}
        help_texts = {
            "username": "The history shows it beside your decisions.",
            "email": "Only for resetting your password.",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _brief(self, "password1", "password2")


class SetPasswordForm(auth.SetPasswordForm):  # type: ignore[type-arg]
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _brief(self, "new_password1", "new_password2")


class ChangePasswordForm(auth.PasswordChangeForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _brief(self, "new_password1", "new_password2")
        self.fields["old_password"].widget.attrs.pop("autofocus")


class SignInForm(auth.AuthenticationForm):
    # One message for all three causes, so that it does not show which accounts exist.
    error_messages = {
        "invalid_login": "The name or the password is wrong, or the account is deactivated. "
        "Capitals matter in both. A site admin can restore an account."
    }


class OwnerForm(forms.Form):
    """Asks for the password, before a change that gives another way into the account."""

    password = forms.CharField(
        label="Your password",
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )

    def __init__(self, user: User, data: Any = None, **options: Any) -> None:
        super().__init__(data, initial={"email": user.email}, **options)
        self.user = user

    def clean_password(self) -> None:
        if not self.user.check_password(self.cleaned_data["password"]):
            raise forms.ValidationError("That is not your password.")


class EmailForm(OwnerForm):
    email = forms.EmailField(label="E-mail address", max_length=254, required=False)
    field_order = ("email", "password")


class TokenForm(forms.Form):
    name = forms.CharField(label="What it is for", max_length=100)
